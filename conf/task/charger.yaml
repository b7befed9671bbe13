env: charger
ltl: (FG working & GF charging) | FG charging
pinned: ex
