namespace Phynn;

/// <summary>What an export wrote.</summary>
public sealed class ExportResult
{
    internal ExportResult()
    {
    }

    /// <summary>The folder of the csv or npy files, or the one npz or mat file.</summary>
    public string Path { get; internal init; } = "";

    /// <summary>The files in that folder, or the arrays in that file.</summary>
    public IReadOnlyList<string> Names { get; internal init; } = [];

    /// <summary>The samples in a unit of time. Null for a map, whose steps have no length.</summary>
    public double? SampleRate { get; internal init; }

    /// <summary>Whether that unit is the second. If not, it is the system's own.</summary>
    public bool RateIsInHertz { get; internal init; }

    /// <summary>The length of one example's drive, from its start to its end.</summary>
    public int SamplesPerExample { get; internal init; }
}
