namespace Phynn;

/// <summary>What a data set holds, and how it was read and split.</summary>
public sealed class DataDescription
{
    internal DataDescription(Dataset data)
    {
        var (schema, train) = (data.Schema, data.Train);
        Format = data.Format;
        Rows = data.Rows;
        Features = schema.Features;
        Columns = [.. schema.Columns.Select(column => column.Name)];
        HasColumnNames = schema.NamedColumns;
        Image = schema.Image?.ToString();
        Window = schema.Window?.Length;
        Horizon = schema.Window?.Horizon;
        TargetNames = [.. schema.TargetNames];
        Task = schema.Task;
        Classes = [.. schema.Classes];
        ClassCounts = CountClasses(data);
        TrainCount = train.Count;
        ValidationCount = data.Validation?.Count ?? 0;
        TestCount = data.Test.Count;
        Split = data.SplitDescription;
        InputRange = (train.Moments.Least.Min(), train.Moments.Most.Max());
        TargetRange = train.Targets is { } targets ? (targets.Min(), targets.Max()) : null;
        FirstExample = new ExampleArrays(train.First(1), data.Source);
        Fingerprint = data.Fingerprint;
    }

    /// <summary>The kind of source, such as "text, separated by semicolons".</summary>
    public string Format { get; }

    /// <summary>The rows or images of the training source, before windows and splits.</summary>
    public int Rows { get; }

    /// <summary>The length of one example's input.</summary>
    public int Features { get; }

    /// <summary>The input columns of a table, in order. Empty for arrays and images.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>Whether the source names its columns. If not, they are "column 1" and so on.</summary>
    public bool HasColumnNames { get; }

    /// <summary>The shape of the images, as <c>28x28</c> or <c>3x32x32</c>. Null for other data.</summary>
    public string? Image { get; }

    /// <summary>The rows of a series in each example. Null for other data.</summary>
    public int? Window { get; }

    /// <summary>How many rows after a window's last its target lies. Null for other data.</summary>
    public int? Horizon { get; }

    /// <summary>The columns or the array to predict.</summary>
    public IReadOnlyList<string> TargetNames { get; }

    /// <summary>Whether the targets are classes or quantities.</summary>
    public TaskKind Task { get; }

    /// <summary>The classes: numbers by value, then text. Empty for regression.</summary>
    public IReadOnlyList<string> Classes { get; }

    /// <summary>The number of examples of each class, over all parts.</summary>
    public IReadOnlyList<int> ClassCounts { get; }

    /// <summary>The number of training examples.</summary>
    public int TrainCount { get; }

    /// <summary>The number of validation examples, which may be zero.</summary>
    public int ValidationCount { get; }

    /// <summary>The number of test examples.</summary>
    public int TestCount { get; }

    /// <summary>How the test part was chosen, in a few words.</summary>
    public string Split { get; }

    /// <summary>The extremes of the training inputs, before scaling.</summary>
    public (float Least, float Most) InputRange { get; }

    /// <summary>The extremes of the training targets. Null for classification.</summary>
    public (float Least, float Most)? TargetRange { get; }

    /// <summary>The first training example.</summary>
    public ExampleArrays FirstExample { get; }

    /// <summary>A hash of every value, label and class of every part, in order.</summary>
    public string Fingerprint { get; }

    private static int[] CountClasses(Dataset data)
    {
        var counts = new int[data.Schema.Classes.Count];
        foreach (var label in new[] { data.Train, data.Validation, data.Test }.SelectMany(part => part?.Labels ?? []))
        {
            counts[label]++;
        }

        return counts;
    }
}
