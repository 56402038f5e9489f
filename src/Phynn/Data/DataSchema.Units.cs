namespace Phynn.Data;

internal sealed partial record DataSchema
{
    /// <summary>For each target, or "" where the file gave none. Null if it gave none at all.</summary>
    public IReadOnlyList<string>? TargetUnits { get; init; }

    /// <summary>The unit of <see cref="Interval"/>, where the file told it.</summary>
    public string? TimeUnit { get; init; }

    public string? UnitOfTarget(int index) => TargetUnits?.ElementAtOrDefault(index) is [_, ..] unit ? unit : null;

    /// <summary>Whether the same columns have other units there.</summary>
    public bool DiffersInUnits(DataSchema other)
    {
        static bool Differ(string? first, string? second) => first is not null && second is not null && first != second;
        return Columns.Select(column => column.Name).SequenceEqual(other.Columns.Select(column => column.Name))
            && (Columns.Zip(other.Columns).Any(pair => Differ(pair.First.Unit, pair.Second.Unit))
                || TargetNames.Where((_, k) => Differ(UnitOfTarget(k), other.UnitOfTarget(k))).Any());
    }
}
