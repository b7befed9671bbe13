env: fetch
ltl: ((GF green_ball & GF blue_ball & FG boundary) | GF(green_ball & blue_ball)) & G !red_ball
pinned: phi3
eps: 0.25
steps: 3e5
learner: tqc
rollouts:
  curve_episodes: 50
  adversary_episodes: 0
