import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage, stats

import ltlarena
from ltlarena import Player
from ltlarena.files import digest
from ltlarena_plugins.environments.cnav import VERSION, ContinuousNavigation

UP, RIGHT, DOWN, LEFT = range(4)
PUSH, PULL = range(2)


def after(task, place, player, action, count=20_000):
    rules = ltlarena.load_task(f"task={task}").rules
    states, rng = np.tile([*place, 0.0], (count, 1)), np.random.default_rng(0)
    return rules.step(states, player, np.full(count, action), rng)[:, :2]


def test_a_move_is_one_unit_with_truncated_gaussian_noise():
    noise = after("cnav3", (1.5, 0.5), Player.CONTROLLER, RIGHT, 200_000) - (1.5, 1.5)
    assert 0.19 < np.hypot(*noise.T).max() <= 0.2
    assert stats.kstest(noise[:20_000].ravel(), "norm", (0, 0.05)).pvalue > 0.01
    assert abs(np.corrcoef(noise.T)[0, 1]) < 0.01


@pytest.mark.parametrize(
    ("place", "action", "axis", "wall"),
    [
        ((0.25, 2.5), PULL, 0, 2),
        ((1.5, 2.5), PUSH, 0, 0),
        ((2.5, 0.5), PULL, 1, 2),
        ((2.5, 3.5), PUSH, 1, 5),
        ((2.5, 4.5), PULL, 1, 3),
    ],
)
def test_the_adversary_shifts_the_robot_uniformly_up_to_a_wall(place, action, axis, wall):
    ends = after("cnav3", place, Player.ADVERSARY, action)
    room = abs(wall - place[axis])
    shifts = (ends[:, axis] - place[axis]) * np.sign(wall - place[axis])
    assert (ends[:, 1 - axis] == place[1 - axis]).all()
    assert shifts.min() >= 0 and shifts.max() == pytest.approx(room)
    for limit in (0.3, 1, room - 0.01):
        assert (shifts < limit).mean() == pytest.approx(limit / 2, abs=0.015)


def test_the_adversary_has_a_turn_only_in_line_with_its_obstacle():
    rules = ltlarena.load_task("task=cnav2").rules
    cells = np.array([(r + 0.5, c + 0.5, 0) for r in range(3) for c in range(5)])
    expected = [[0, 0, 0, 0, 0], [0, 0, 1, 0, 0], [1, 1, 1, 1, 1]]  # (0, 2) is a trap
    assert rules.observe(cells).player.reshape(3, 5).tolist() == expected
    disturbed = rules.observe(cells + np.array([0, 0, 1]))
    assert disturbed.half_move.all() and not disturbed.player.any()


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([0.05, 1.0]))
def test_no_wall_is_crossed_and_no_trap_is_left(seed, sigma):
    rng = np.random.default_rng(seed)
    cells = rng.choice([".", "#", "(a)"], (5, 6), p=[0.6, 0.3, 0.1])
    cells[0, 0], cells[2, 2] = ".", "#"
    text = "\n".join(" ".join(row) for row in np.pad(cells, ((0, 0), (1, 0)), constant_values="."))
    cells = np.array([row.split() for row in text.split("\n")])
    rules = ContinuousNavigation(map=text, adversary=[2, 3], sigma=sigma, reach=6)
    room, _ = ndimage.label(cells != "#")
    states = rules.initial(200, rng)
    for _ in range(30):
        before, turn = states[:, :2].astype(int), rules.observe(states).player
        for player, choices in zip(Player, (4, 2), strict=True):
            own = states[turn == player]
            states[turn == player] = rules.step(
                own, player, rng.integers(choices, size=len(own)), rng
            )
        now = np.floor(states[:, :2]).astype(int)
        assert (now >= 0).all() and (room[tuple(now.T)] == room[0, 0]).all()
        assert (now == before)[cells[tuple(before.T)] == "(a)"].all()


@pytest.mark.parametrize(("task", "least"), [("cnav1", 1), ("cnav2", 1), ("cnav3", 0.85)])
def test_the_scripted_controller_wins(task, least):
    assert ltlarena.estimate(ltlarena.load_task(f"task={task}"), "scripted").value >= least


def test_the_scripted_adversary_pushes_on_the_right_and_else_pulls():
    script = ltlarena.load_task("task=cnav3").script.adversary
    seen = np.array([(2.5, 3.0), (2.5, 4.5), (2.5, 1.9), (0.5, 2.9)])
    assert script(seen, None).tolist() == [PUSH, PUSH, PULL, PULL]


def test_new_rules_need_a_new_version():
    """Runs are pooled by the version, so the same version must mean the same game."""
    from ltlarena.evaluation.rollouts import Trial

    trial = Trial(ltlarena.load_task("task=cnav3"), "scripted", ltlarena.Rollouts())
    colours = trial.play(50, np.random.default_rng(0)).colours
    assert (VERSION, digest(colours)[:12]) == (1, "4b36d90f052b")


def test_bad_settings_are_refused(refused):
    assert "env.adversary=[row,column]" in refused("run", "task=cnav1", "env.map=. w c r d")
    assert "env.sigma" in refused("run", "task=cnav1", "env.sigma=-1")
    assert "no finite model" in refused("solve", "task=cnav1")
    assert "no finite model" in refused("export", "task=cnav1")
