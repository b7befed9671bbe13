from ltlarena import Outcome, Reduction


class Signed(Reduction):
    """PG with a penalty: +z on an odd colour, and -z on an even one."""

    penalty: float = 1.0

    def outcomes(self, colours: int, mode: int, colour: int) -> list[Outcome]:
        z = self.eps ** (colours - colour)
        return [Outcome(reward=z if colour % 2 else -self.penalty * z, decay=z)]
