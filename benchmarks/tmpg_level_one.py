from ltlarena_plugins.reductions.tmpg import TMPG


class LevelOne(TMPG):
    """TMPG without its moves: the ablation that shows what exploring them costs."""

    def moves(self, colours: int, mode: int) -> range:
        return range(0)
