env: fetch
ltl: FG(red_ball & !boundary) | F(red_ball & green_ball) | F(red_ball & blue_ball) | GF(green_ball & blue_ball & !red_ball)
pinned: phi4
eps: 0.25
steps: 3e5
learner: tqc
rollouts:
  curve_episodes: 50
  adversary_episodes: 0
