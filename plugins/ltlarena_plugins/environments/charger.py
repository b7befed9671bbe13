from ltlarena import Moves, Player, RuleEnvironment

_RULES: dict[str, tuple[Player, set[str], Moves]] = {
    "entrance": (
        Player.CONTROLLER,
        set(),
        {"go up": {"stuck": 0.1, "on": 0.9}, "go down": {"on": 0.9, "entrance": 0.1}},
    ),
    "stuck": (Player.ADVERSARY, {"charging"}, {"stay": {"stuck": 1}}),
    "on": (
        Player.ADVERSARY,
        {"charging", "working"},
        {"turn off": {"off": 1}, "move": {"workspace": 1}},
    ),
    "off": (Player.CONTROLLER, {"charging"}, {"turn on": {"on": 1}}),
    "workspace": (Player.CONTROLLER, {"working"}, {"go back": {"on": 1}}),
}


class Charger(RuleEnvironment):
    """A robot, its charger and its workspace, in five states."""

    def initial(self) -> str:
        return "entrance"

    def owner(self, state: str) -> Player:
        return _RULES[state][0]

    def labels(self, state: str) -> set[str]:
        return _RULES[state][1]

    def moves(self, state: str) -> Moves:
        return _RULES[state][2]
