namespace Phynn.Studies.Paper;

internal enum Verdict
{
    /// <summary>There is nothing to judge: the run was quick, or the paper gives no figure.</summary>
    None,
    Unfinished,
    Reproduced,

    /// <summary>So far above the published accuracy that it is another result. It counts as holding.</summary>
    Higher,
    PartlyReproduced,
    NotReproduced,
}

/// <summary>A published number or statement, and whether our runs bear it out.</summary>
/// <param name="Subject">What is measured.</param>
/// <param name="Published">What the paper gives.</param>
/// <param name="Ours">What the runs give.</param>
/// <param name="Test">What they must give to reproduce it.</param>
/// <param name="Holds">Whether they do. Null where the paper makes no claim.</param>
internal sealed record Claim(string Subject, string Published, string Ours, string Test, bool? Holds)
{
    /// <summary>The one point that the claim rests on. Left out, it waits for the whole study.</summary>
    public SweepPoint? Basis { get; init; }

    /// <summary>Whether it holds by so much that ours is not the same result.</summary>
    public bool IsHigher { get; init; }

    /// <summary>A figure of ours that the paper does not give.</summary>
    public static Claim Extra(string subject, string ours) => new(subject, "–", ours, "–", null);
}
