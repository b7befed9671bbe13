from ltlarena import Outcome, Reduction


class Naive(Reduction):
    """Reward 1 on odd colours and the constant discount 1 - eps. Unsound: a negative control."""

    def outcomes(self, colours: int, mode: int, colour: int) -> list[Outcome]:
        return [Outcome(reward=colour % 2, decay=self.eps)]
