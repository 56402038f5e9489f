using Phynn.Studies.Paper;

namespace Phynn;

/// <summary>How the paper's studies came out, by what their folder held at the moment that it was read.</summary>
public sealed class ReproductionResult
{
    internal ReproductionResult(
        string folder,
        IReadOnlyList<Evidence> studies,
        IReadOnlyList<SweepRun> runs,
        IReadOnlyDictionary<string, string> jobs)
    {
        Folder = folder;
        Runs = runs;
        Jobs = jobs;
        Verdicts = new OrderedDictionary<string, string?>(
            studies.Select(evidence => KeyValuePair.Create(evidence.Study.Name, Words(evidence.Verdict))));
        Claims =
        [
            .. from evidence in studies
               from judged in evidence.Claims
               select new PaperClaim(evidence.Study.Name, judged.Claim, Words(judged.Verdict)),
        ];
    }

    /// <summary>The full path of the folder, which holds <c>report.html</c> and <c>report.md</c>.</summary>
    public string Folder { get; }

    /// <summary>
    /// For each study in the folder, by name and in the report's order: "reproduced", "partly reproduced",
    /// "not reproduced" or "unfinished". Null after a quick run.
    /// </summary>
    public IReadOnlyDictionary<string, string?> Verdicts { get; }

    /// <summary>What the verdicts rest on, study by study.</summary>
    public IReadOnlyList<PaperClaim> Claims { get; }

    /// <summary>The runs of the studies that this call asked for.</summary>
    public IReadOnlyList<SweepRun> Runs { get; }

    /// <inheritdoc cref="SweepResult.Jobs"/>
    public IReadOnlyDictionary<string, string> Jobs { get; }

    /// <inheritdoc cref="SweepResult.Tally"/>
    public string Tally => SweepRun.Tally(Runs);

    private static string? Words(Verdict verdict) => verdict == Verdict.None ? null : StudyReport.Words(verdict);
}
