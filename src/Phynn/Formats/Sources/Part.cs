using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>Examples as a file holds them: a table or an array, and perhaps targets that stand apart.</summary>
internal sealed record Part(string Place)
{
    public Table? Table { get; init; }

    public NdArray? Inputs { get; init; }

    /// <summary>What the file calls the inputs, if they are a lone vector.</summary>
    public string? InputsName { get; init; }

    public Table? Targets { get; init; }

    /// <summary>
    /// Whether the inputs are known to be [image][channel][row][column], and any targets to be classes.
    /// </summary>
    public bool IsImages { get; init; }

    /// <summary>Whether the first axis is known to count the examples, so that nothing is to be turned.</summary>
    public bool IsInRows { get; init; }

    /// <summary>The task that the type of the targets implies, if it does.</summary>
    public TaskKind? UsualTask { get; init; }

    /// <summary>Whether the targets are one for each series of the table.</summary>
    public bool LabelsSeries => Table?.Series is { } series && Targets?.Rows == series.Count;

    /// <summary>The file or the id of each example or series, where each has its own.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    public int Count => Table?.Rows ?? Inputs!.Shape[0];

    public static Part OfImages(string place, NdArray pixels, string[]? labels) => new(place)
    {
        Inputs = pixels,
        Targets = labels is null ? null : Table.Of(NdArray.Vector(labels), place, "label"),
        IsImages = true,
    };
}
