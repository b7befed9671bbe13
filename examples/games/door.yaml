hall:                                   # the first state is the start
  moves:
    knock: porter
    climb: {garden: 3/4, ditch: 1/4}
porter:
  owner: adversary
  half_move: true                       # takes no time, and has no labels
  moves:
    open: garden
    dawdle: {hall: 0.9, garden: 0.1}
garden:
  labels: [inside]
  moves: {rest: garden}
ditch:
  labels: [hurt]
  moves: {lie: ditch}
