using Phynn.Reports;

namespace Phynn.Studies.Paper;

/// <summary>The results of a study's parts, and the verdicts that follow from them.</summary>
internal sealed class Evidence(Study study, IReadOnlyDictionary<string, SweepResult> parts, bool quick)
{
    public Study Study => study;

    public IEnumerable<SweepResult> Parts => study.Parts.Select(part => parts[part.Name]);

    public IEnumerable<SweepRun> Runs => Parts.SelectMany(part => part.Runs);

    public bool IsComplete => Points.All(point => point.IsComplete);

    public bool HasResults => Points.Any(point => point.Finished.Count > 0);

    public IReadOnlyList<(Claim Claim, Verdict Verdict)> Claims =>
        field ??= [.. study.Claims(this).Select(claim => (claim, Judge(claim)))];

    public Verdict Verdict => quick ? Verdict.None
        : !IsComplete ? Verdict.Unfinished
        : Claims.All(claim => claim.Verdict != Verdict.NotReproduced) ? Verdict.Reproduced
        : Holding > 0 ? Verdict.PartlyReproduced
        : Verdict.NotReproduced;

    /// <summary>How many claims hold.</summary>
    public int Holding => Claims.Count(claim => claim.Verdict is Verdict.Reproduced or Verdict.Higher);

    private IEnumerable<SweepPoint> Points => Parts.SelectMany(part => part.Points);

    public SweepResult this[Part part] => parts[part.Name];

    /// <summary>The only point of a part that varies nothing.</summary>
    public SweepPoint Point(Part part) => this[part].Points.Single();

    /// <summary>The grid, epochs and seeds that were used, and how far a finer grid moved the results.</summary>
    public string Protocol()
    {
        var text = (quick ? "In this quick run: " : "")
            + string.Join(" ", study.Parts.GroupBy(part => part.IsPublished && !quick).Select(Protocol));

        var shifts = Points
            .Select(point => point.Over(result => result.RefinedScore - result.Last?.TestScore))
            .Where(shift => shift.Count > 0)
            .Select(shift => Math.Abs(shift.Mean))
            .Order()
            .ToList();
        if (shifts.Count > 0)
        {
            var typical = shifts.Count > 2 ? $"{Digits.Of(shifts[shifts.Count / 2], "F4")} (median), " : "";
            var refine = Parts.SelectMany(part => part.Plan.Trials).Max(trial => trial.Probes.Refine);
            text += $" Replayed on {refine}× finer steps, a coarse point's accuracy moves by "
                + $"{typical}at most {Digits.Of(shifts[^1], "F4")}.";
        }

        return Runs.All(run => run.Status == "done") ? text : $"{text} {SweepRun.Tally(Runs)}.";
    }

    private string Protocol(IGrouping<bool, Part> alike)
    {
        var sweeps = alike.Select(part => parts[part.Name]).ToList();
        var points = sweeps.SelectMany(sweep => sweep.Points).ToList();
        var steps = sweeps.SelectMany(sweep => sweep.Plan.Rows.Where(row => row.Seed == 0))
            .Select(row => row.Trial.Experiment.Setup.Grid.InputSteps);
        var epochs =
            points.SelectMany(point => point.Finished).Select(result => result.Last?.Epoch).OfType<int>().ToList();
        var seeds = points.ConvertAll(point => point.Runs.Count);

        // A timing has no epochs, and a bench has its instruments' grid.
        var isPlain = quick || epochs.Count == 0 || alike.Any(part => part.Probes.Bench);
        return (isPlain ? "" : alike.Key ? "As published: " : "Coarse: ")
            + $"{Span(steps)} steps per delay"
            + (epochs.Count == 0 ? "" : $", {Span(epochs)} epochs")
            + $", {Span(seeds)} seed{(seeds.TrueForAll(count => count == 1) ? "" : "s")}.";
    }

    private static string Span(IEnumerable<int> counts)
    {
        var distinct = counts.Distinct().Order().ToList();
        return distinct.Count <= 2 ? string.Join(" or ", distinct) : $"{distinct[0]} to {distinct[^1]}";
    }

    private Verdict Judge(Claim claim) => quick || claim.Holds is null ? Verdict.None
        : !(claim.Basis?.IsComplete ?? IsComplete) ? Verdict.Unfinished
        : !claim.Holds.Value ? Verdict.NotReproduced
        : claim.IsHigher ? Verdict.Higher
        : Verdict.Reproduced;
}
