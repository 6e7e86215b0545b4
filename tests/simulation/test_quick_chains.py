from censreport.estimation.methods import stochastic_em
from censreport.estimation.methods.stochastic_em import Schedule
from censreport.study import read_study

TABLE = {
    "model": "exponential",
    "truth": {"rate": 1},
    "designs": [{"type": "inspection", "n": 20, "times": [0.5, 1]}],
    "methods": ["sem"],
}


def test_only_a_quick_run_shortens_the_chains_of_stochastic_em(monkeypatch):
    schedules, run = [], stochastic_em.stochastic_em_batch

    def recorded(*arguments):
        schedules.append(arguments[-1])
        return run(*arguments)

    monkeypatch.setattr(stochastic_em, "stochastic_em_batch", recorded)
    for quick, expected in ((True, Schedule(4, 2, 8)), (False, Schedule(4, 25, 100))):
        (simulation,) = read_study({"simulation": [TABLE]}, quick=quick).simulations
        simulation.entries[0].job.compute_replicates(range(2))
        assert schedules[-1] == expected
