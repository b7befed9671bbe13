from ltlarena import Outcome, Reduction


class PG(Reduction):
    """The product game: the larger the colour, the more it counts."""

    def outcomes(self, colours: int, mode: int, colour: int) -> list[Outcome]:
        z = self.eps ** (colours - colour)
        return [Outcome(reward=z if colour % 2 else 0.0, decay=z)]
