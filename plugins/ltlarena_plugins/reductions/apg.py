from ltlarena import Outcome, Reduction


class APG(Reduction):
    """The augmented product game of Hahn et al. (CONCUR 2020): a colour may end the episode."""

    def outcomes(self, colours: int, mode: int, colour: int) -> list[Outcome]:
        z = self.eps ** (colours - colour)
        return [Outcome(probability=1 - z), Outcome(probability=z, reward=colour % 2, end=True)]
