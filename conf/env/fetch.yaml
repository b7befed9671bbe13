radius: 0.05          # of a ball, in metres
margin: 0.05          # of the cuboid, around the centres of the green and the blue ball
chance: 0.1           # that the red ball goes where the adversary says
duration: 0.1         # seconds that the arm moves for each action
timestep: 0.01        # of the simulation; the model's own is 0.002
