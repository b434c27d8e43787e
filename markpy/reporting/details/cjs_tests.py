"""The tables of TEST 2 and TEST 3, and what to do about their results."""

from collections.abc import Sequence

from markpy.errors import listing
from markpy.estimators.cjs_tests import CJS_TESTS, CjsTests, Total
from markpy.estimators.fit_tables import CL, COMPONENTS, CT, LEAST_EXPECTED, SM, SR, FitTable
from markpy.estimators.homogeneity import LEVEL, p_in_words
from markpy.inference.result import Fit
from markpy.reporting.grid import ABSENT, Cell, Grid, Heading, number
from markpy.reporting.section import Listing, Section

_STATISTICS = (
    Heading("Chi-square", True),
    Heading("df", True, "Degrees of freedom. A table with an empty row or column has none."),
    Heading("p", True, "The chance of so large a chi-square if the model is true."),
)
_Z = Heading("z", True, "Above 0: transients in 3.SR, trap-shyness in 2.CT. Below 0: the reverse.")
_GROUP = Heading("Group")
_SUMS = (
    ("TEST 3", (SR, SM), "Does an animal's past change what becomes of it?"),
    ("TEST 2", (CT, CL), "Are all the animals that are alive equally catchable?"),
    ("Total", COMPONENTS, "Does the model fit?"),
)


def _present(fit: Fit) -> list[Section]:
    tests = CjsTests.of(fit.data)
    tables = Listing("By occasion", occasions_table(tests, with_counts=True))
    layout = (
        "Counts are given row by row. TEST 3 has animals marked before, then new ones. TEST 2 has "
        "those missed at the occasion, then those released. The columns of 3.SR are seen again "
        "and not, and the others' are the occasions of next capture, pooled where sparse."
    )
    return [Section(CJS_TESTS.title, [*overview(tests), tables, layout])]


def overview(tests: CjsTests) -> list[str | Listing]:
    rows = [(each.name, (each,), each.question) for each in COMPONENTS]
    totals = [
        [Cell(name, tip=question), *_cells(tests.total.of(*parts)), Cell(question)]
        for name, parts, question in (*rows, *_SUMS)
    ]
    groups = [
        [Cell(group), Cell(name, tip=question), *_cells(total.of(*parts))]
        for group, total in tests.groups.items()
        for name, parts, question in (*rows, _SUMS[-1])
    ]
    by_group = Listing("By group", Grid([_GROUP, Heading("Test"), *_STATISTICS], groups))
    return [
        _of_transients(tests),
        _of_trap_response(tests),
        Listing("Components", Grid([Heading("Test"), *_STATISTICS, Heading("Asks")], totals)),
        *_of_c_hat(tests),
        *[by_group] * bool(groups),
        " ".join(tests.notes()),
    ]


def occasions_table(tests: CjsTests, *, with_counts: bool = False) -> Grid:
    """A line for each of the total's tables, in their order."""
    groups = [", ".join(labels.values()) for labels in tests.data.group_labels()]
    is_divided = len(groups) > 1 or any(table.dots for table in tests.total.tables)

    def line(table: FitTable) -> list[Cell]:
        dots = f"dots at {listing(table.dots)}" if table.dots else ""
        counts = " / ".join(" ".join(f"{n:.0f}" for n in row) for row in table.counts)
        return [
            *[Cell(", ".join(filter(None, [groups[table.group], dots])))] * is_divided,
            Cell(table.component.name, tip=table.component.question),
            number(table.occasion),
            *_cells(Total([table])),
            number(table.z, 2),
            *[Cell("Fisher" * table.is_exact), Cell(counts)] * with_counts,
        ]

    headings = [Heading("Test"), Heading("Occasion", True), *_STATISTICS, _Z]
    headings += [Heading("Exact"), Heading("Counts")] * with_counts
    return Grid([*[_GROUP] * is_divided, *headings], [*map(line, tests.total.tables)])


def contingency_table(table: FitTable) -> Listing:
    rows = [
        [Cell(name.format(table.occasion)), *map(_count, counts, expected)]
        for name, counts, expected in zip(
            table.component.rows, table.counts, table.expected, strict=True
        )
    ]
    caption = f"TEST {table.component.name} at occasion {table.occasion}: observed (expected). "
    if not table.df:
        caption += "With an empty row or column, there is no test."
    elif table.is_exact:
        caption += f"An expected count is below {LEAST_EXPECTED}, so p is Fisher's."
    headings = [Heading("Animals"), *(Heading(name, True) for name in table.columns)]
    return Listing(caption.strip(), Grid(headings, rows))


def _count(observed: float, expected: float) -> Cell:
    return Cell(f"{observed:,.0f} ({expected:,.1f})", observed)


def _cells(total: Total) -> Sequence[Cell]:
    if total.p is None:
        return Cell(ABSENT), number(0), Cell("no test", faint=True)
    p = Cell("< 0.0001", total.p) if total.p < 0.0001 else number(total.p, 4)
    return number(total.chi_square, 3), number(total.df), p


def _of_transients(tests: CjsTests) -> str:
    z, p = tests.transients
    if z is None or p is None:
        return "Transients cannot be tested for, since TEST 3.SR has no table to use."
    result = f"(z = {z:.2f}, one-sided {p_in_words(p)})"
    if p >= LEVEL:
        return f"No sign of transients {result}: new animals are not clearly seen again less often."
    return (
        f"Signs of transients {result}: new animals are seen again less often, as if some were "
        "passing through, young or harmed by marking. Survival is then too low, and abundance "
        "biased. Give the first interval its own survival, as in the CJS model phi(I(age==0))."
    )


def _of_trap_response(tests: CjsTests) -> str:
    z, p = tests.trap_response
    if z is None or p is None:
        return "A trap response cannot be tested for, since TEST 2.CT has no table to use."
    result = f"(z = {z:.2f}, two-sided {p_in_words(p)})"
    if p >= LEVEL:
        return f"No sign of a trap response {result}: a capture does not clearly affect the next."
    kind, effect = ("shyness", "less") if z > 0 else ("happiness", "more")
    others = "" if z > 0 else " Unequal catchability and temporary emigration look the same."
    return (
        f"Signs of trap-{kind} {result}: an animal just caught is {effect} likely to be caught "
        f"next time.{others} Divide the animals by what may explain it, or else allow for it "
        "with c-hat and distrust estimates of abundance."
    )


def _of_c_hat(tests: CjsTests) -> list[str]:
    if tests.c_hat is None:
        return []
    text = (
        f"For models by time and group alone, c-hat is {tests.c_hat:.3f}: the total chi-square "
        "over its degrees of freedom."
    )
    if tests.c_hat <= 1:
        return [f"{text} As that is not above 1, leave c-hat at 1."]
    rest = tests.total.of(SM, CT, CL)
    if tests.has_transients and rest.chi_square is not None:
        return [
            f"{text} For models that allow every group its transients, leave out 3.SR: that "
            f"gives {rest.chi_square / rest.df:.3f}."
        ]
    if tests.c_hat > 3:
        return [f"{text} A value above 3 points to a wrong model, which c-hat cannot mend."]
    return [f"{text} Applying it widens the intervals and favours simpler models."]


PRESENTERS = {CJS_TESTS.name: _present}
