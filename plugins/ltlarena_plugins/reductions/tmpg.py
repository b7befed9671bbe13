from ltlarena import Outcome, Reduction


class TMPG(Reduction):
    """The three-colour game: the controller picks one odd colour to aim at. A lower bound."""

    def modes(self, colours: int) -> range:
        # With one colour there is no odd one. Level 1 then simply never pays.
        return range(1, max(colours, 2), 2)

    def outcomes(self, colours: int, mode: int, colour: int) -> list[Outcome]:
        z = self.eps ** (1 if colour > mode else 2 if colour == mode else 3)
        return [Outcome(reward=z if colour == mode else 0.0, decay=z)]

    def moves(self, colours: int, mode: int) -> range:
        return range(mode + 2, colours, 2)
