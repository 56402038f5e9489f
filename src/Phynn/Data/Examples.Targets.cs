namespace Phynn.Data;

// A stream keeps a row that lacks its target, since the device must live through it.
internal sealed partial class Examples
{
    private bool[]? lacking;

    /// <summary>Whether each example lacks its target. Empty if none does, or if there are no targets at all.</summary>
    public ReadOnlySpan<bool> Lacking => lacking ??=
        Labels.AsSpan().Contains(-1) || Targets.AsSpan().Contains(float.NaN)
            ? [.. Enumerable.Range(0, Count).Select(index => !HasTarget(index))]
            : [];

    /// <summary>False without targets, and for an example whose target is missing or still to come.</summary>
    public bool HasTarget(int index)
    {
        var outputs = (Targets?.Length ?? 0) / Count;
        return Labels?[index] >= 0 || (outputs > 0 && !Targets.AsSpan(index * outputs, outputs).Contains(float.NaN));
    }

    /// <summary>All but those that are <see cref="Lacking"/>.</summary>
    public Examples Targeted() => Lacking.IsEmpty ? this : Select([.. Enumerable.Range(0, Count).Where(HasTarget)]);
}
