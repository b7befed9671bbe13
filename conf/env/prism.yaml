path: null            # an mdp, dtmc or smg in the PRISM language
constants: {}         # values for its undefined constants, as in env.constants.N=5
controller: null      # the player who is the controller; null: the first declared
seconds: 60           # time limit for building the model
gigabytes: 4          # memory limit
