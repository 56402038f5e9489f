using Phynn.Studies.Paper;

namespace Phynn;

/// <summary>A published number or statement beside what the runs give: a row of a study's table.</summary>
public sealed class PaperClaim
{
    internal PaperClaim(string study, Claim claim, string? verdict)
    {
        Study = study;
        Subject = claim.Subject;
        Published = claim.Published;
        Ours = claim.Ours;
        Verdict = verdict;
    }

    /// <summary>The name of its study.</summary>
    public string Study { get; }

    /// <summary>What is measured.</summary>
    public string Subject { get; }

    /// <summary>What the paper gives, or a dash.</summary>
    public string Published { get; }

    /// <summary>What the runs give.</summary>
    public string Ours { get; }

    /// <summary>
    /// "reproduced", "higher", "not reproduced" or "unfinished". "higher" is an accuracy far above the published one,
    /// and counts as holding. Null after a quick run, and where the paper makes no claim.
    /// </summary>
    public string? Verdict { get; }
}
