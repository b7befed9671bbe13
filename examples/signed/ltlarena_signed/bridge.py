from ltlarena import Moves, Player, RuleEnvironment

# The plank that the walker is on, and the step that the wind has yet to answer.
State = tuple[int, str | None]


class Bridge(RuleEnvironment):
    """A walker crosses a bridge in the wind, by a shuffle or by a stride."""

    planks: int = 4
    gust: float = 0.1

    def initial(self) -> State:
        return 0, None

    def owner(self, state: State) -> Player:
        return Player.ADVERSARY if state[1] else Player.CONTROLLER

    def labels(self, state: State) -> set[str] | None:
        if state[1]:
            return None  # a half-move: no time passes
        return {"river"} if state[0] < 0 else {"across"} if state[0] == self.planks else set()

    def moves(self, state: State) -> Moves:
        plank, step = state
        if plank in (-1, self.planks):
            return {"stay": {state: 1}}
        if step is None:
            return {name: {(plank, name): 1} for name in ("shuffle", "stride")}
        ahead = min(plank + (2 if step == "stride" else 1), self.planks), None
        risk = self.gust if step == "stride" else self.gust / 3
        return {"calm": {ahead: 1}, "blow": {ahead: 1 - risk, (-1, None): risk}}
