"""The numerical kernels against their peers. Each also checks that the answers agree."""

from pathlib import Path

import calculix_peer
import calculix_ratchet
import ligament_peer
import neml_peer
import numpy as np
from fleets import write_fleet
from timing import timed

from enginelife import api
from enginelife.ledger.forecast.forecaster import Forecaster
from enginelife.ledger.forecast.uncertainty.scatter import draw
from enginelife.models.numerics import rainflow as ours
from enginelife.models.structures.section.mesh import SectionMesh


def rainflow(_folder, _scale):
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    noise = np.random.default_rng(0).normal(size=10**7)
    phase = np.arange(noise.size) * 0.01
    for name, signal in (("white", noise), ("smooth", np.sin(phase) + 0.5 * np.sin(0.137 * phase))):
        # pyLife counts no loops, so it is given the signal from its top round to its top, at no cost to its time.
        top = np.argmax(signal)
        loop = np.concatenate([signal[top:], signal[: top + 1]])
        mine, cycles = timed(lambda signal=signal: ours.count_loop(signal), 7)
        peer, found = timed(lambda loop=loop: FourPointDetector(LoopValueRecorder()).process(loop).recorder, 7)
        # Our last cycle is the largest, which pyLife leaves in its residue.
        assert np.array_equal(cycles.low[:-1], np.minimum(found.values_from, found.values_to))
        assert np.array_equal(cycles.high[:-1], np.maximum(found.values_from, found.values_to))
        yield f"{name}: {peer / mine:.2f} times pyLife's speed ({mine * 1e3:.0f} against {peer * 1e3:.0f} ms)"


def material_point(_folder, _scale):
    strains, points = neml_peer.path(2000), 192
    peer, expected = timed(lambda: neml_peer.theirs(strains), 3)
    mine, found = timed(lambda: neml_peer.ours(strains, points), 3)
    assert np.abs(found - expected).max() < 1e-4
    yield f"{points * peer / mine:.0f} times NEML's {len(strains) / peer:.0f} steps per second"


def section(folder, _scale):
    """CalculiX is given the fewest steps at which it is within 3% of a run of its own in short ones."""
    mesh = SectionMesh(calculix_peer.CHANNEL, 1)
    exact = calculix_peer.theirs(mesh, folder, 160)

    def cheapest(solve, settings, repeats):
        for setting in settings:
            took, answer = timed(lambda setting=setting: solve(setting), repeats)
            if (error := max(calculix_peer.differences(answer, exact))) < 0.03:
                return took, error
        raise AssertionError("no setting is accurate enough")

    peer, peer_error = cheapest(lambda steps: calculix_peer.theirs(mesh, folder, steps), (5, 10, 20, 40, 80), 1)
    mine, error = cheapest(lambda tolerance: calculix_peer.ours(mesh, tolerance), (8e-4, 4e-4, 2e-4, 1e-4, 5e-5), 3)
    yield f"{peer / mine:.0f} times CalculiX's speed ({mine:.2f} s, {error:.1%} off; {peer:.1f} s, {peer_error:.1%})"


def whole_life(folder, _scale):
    """Cylinder 34 to failure, against CalculiX's time for a cycle of the same mesh, times the firings of that life."""
    cycles, case = 20, Path(__file__).parents[1] / "tests" / "data" / "chambers" / "lewis-34.toml"
    peer, thinning = timed(lambda: calculix_ratchet.theirs(cycles, folder))
    error = calculix_ratchet.ours(cycles)[-1] / thinning[-1] - 1
    yield f"thinning after {cycles} cycles is {error:+.1%} off CalculiX's {thinning[-1] * 1e3:.0f} µm"
    mine, life = timed(lambda: api.assess(case), 2)
    firings = life["life_firings"]
    yield f"{peer / cycles * firings / mine:.0f} times CalculiX's speed ({firings} firings in {mine:.1f} s)"


def samples(folder, _scale):
    scatter = '[designs.liner.scatter]\nthickness = "0.001 in"\nfatigue_life = 1.5\nrupture_life = 2\n'
    api.track(write_fleet(folder, 1, 100, 3000, scatter, hot=900.0))
    api.forecast(folder, parts="liner-0", samples=2)
    mine, _ = timed(lambda: api.forecast(folder, parts="liner-0", samples=10_000))
    forecaster = Forecaster(folder, None)
    (given,) = forecaster.forecast_inputs(*forecaster.select({"liner-0"}, set()))
    method, draws = given.method, draw(forecaster.fleet.spreads["liner"], 16, 0).draws
    firings = [ligament_peer.plain_firing(method, step.load) for step in [*given.booked.load_steps, given.worst_step]]
    ligaments = [ligament_peer.PlainLigament(method.wall, draws, sample) for sample in range(16)]
    peer, lives = timed(lambda: [ligament.remaining_life(firings) for ligament in ligaments])
    (row,) = api.forecast(folder, parts="liner-0", samples=16)
    assert [row["remaining_p05"], row["remaining_p50"], row["remaining_p95"]] == [sorted(lives)[n] for n in (0, 7, 15)]
    yield f"{peer / 16 / (mine / 10_000):.0f} times a plain Python loop ({mine:.1f} s for 10,000)"
