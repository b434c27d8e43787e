"""The coverage of default 95% intervals in a sparse study of every type, for the manual.

`python -m tests.benchmarks.sparse_coverage [--replicates N] [--posteriors N] [--seed N] [TYPE ...]`
"""

import argparse

import markpy
from tests.sparse_studies import SPARSE, holds, sparse_study

SHORT_RUN = {"ess": 200, "limit": 200}


def coverage(scenario, model, truth, replicates, seed):
    held = []
    for number in range(replicates):
        data = scenario.draw(seed, number)
        try:
            fit = markpy.fit(data.merged(column.name for column in data.columns), model)
        except markpy.MarkpyError:
            continue
        row = fit.estimate(truth.parameter, truth.where)
        if row.estimate is not None or row.lower is not None:
            held.append(holds(row, truth.estimate))
    return f"{100 * sum(held) / max(len(held), 1):.0f} of {len(held)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("types", nargs="*")
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--posteriors", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    print("| Type | Of | Likelihood, % | Posterior, % |\n|---|---|---|---|")
    for kind in given.types or SPARSE:
        scenario, text, truth = sparse_study(kind)
        runs = (text, given.replicates), (markpy.Model(text, settings=SHORT_RUN), given.posteriors)
        cells = (coverage(scenario, model, truth, count, given.seed) for model, count in runs)
        print(f"| `{kind}` | {truth.parameter} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
