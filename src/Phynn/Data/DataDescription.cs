using Phynn.Data;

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
        Steps = schema.Steps;
        IsStream = schema.Stream is not null;
        Horizon ??= schema.Stream?.Horizon;
        var (time, series) = data.Outline;
        SeriesLengths = series?.Lengths() ?? [];
        Channels = schema.ChannelNames();
        if (time is not null)
        {
            (TimeName, TimeUnit) = (time.Name, time.UnitOfValues);
            TimeRange = (time.Show(time.Values.Min()), time.Show(time.Values.Max()));
            Interval = time.Interval(series ?? SeriesBounds.One(time.Values.Length));
        }

        TargetNames = [.. schema.TargetNames];
        Task = schema.Task;
        Classes = [.. schema.Classes];
        ClassCounts = CountClasses(data);
        TrainCount = data.CountOf(train);
        ValidationCount = data.Validation is null ? 0 : data.CountOf(data.Validation);
        TestCount = data.CountOf(data.Test);
        Split = data.SplitDescription;
        float[] extremes = [.. train.Moments.Least, .. train.Moments.Most];
        var targets = train.Targeted().Targets?.ToArray();
        schema.ShiftInputs(extremes, 1);
        schema.RestoreTargets(targets);
        InputRange = (extremes.Min(), extremes.Max());
        TargetRange = targets is null ? null : (targets.Min(), targets.Max());
        FirstExample = new ExampleArrays(train.Targeted().First(1), schema, data.Source);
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

    /// <summary>How many rows after a window's last, or a stream's row, its target lies. Null for other data.</summary>
    public int? Horizon { get; }

    /// <summary>If each example is a whole series, the steps that it was brought to. Null for other data.</summary>
    public int? Steps { get; }

    /// <summary>Whether each example is one row of a stream.</summary>
    public bool IsStream { get; }

    /// <summary>The rows of each series in the training source. Empty if its rows are separate examples.</summary>
    public IReadOnlyList<int> SeriesLengths { get; }

    /// <summary>What varies along the series: the inputs, and the target if it does. Empty for other data.</summary>
    public IReadOnlyList<string> Channels { get; }

    /// <summary>What the source calls its time axis. Null if it has none.</summary>
    public string? TimeName { get; }

    /// <summary>The unit of <see cref="Interval"/>, where the source tells it. For dates it is <c>s</c>.</summary>
    public string? TimeUnit { get; }

    /// <summary>The earliest and the latest time, as numbers or dates. Null without a time axis.</summary>
    public (string First, string Last)? TimeRange { get; }

    /// <summary>The median time from one row to the next. Null without a time axis.</summary>
    public double? Interval { get; }

    /// <summary>The columns or the array to predict.</summary>
    public IReadOnlyList<string> TargetNames { get; }

    /// <summary>Whether the targets are classes or quantities.</summary>
    public TaskKind Task { get; }

    /// <summary>The classes: numbers by value, then text. Empty for regression.</summary>
    public IReadOnlyList<string> Classes { get; }

    /// <summary>The number of examples of each class, over all parts.</summary>
    public IReadOnlyList<int> ClassCounts { get; }

    /// <summary>The number of training examples. A labelled series of a stream counts as one.</summary>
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

    private static int RowsOfOne(Dataset data, Examples part, int row) =>
        data.Schema.Stream is { LabelsSeries: true } ? part.Series!.Length(part.Series.Of(row)) : 1;

    private static int[] CountClasses(Dataset data)
    {
        var counts = new int[data.Schema.Classes.Count];
        foreach (var part in new[] { data.Train.Targeted(), data.Validation?.Targeted(), data.Test.Targeted() })
        {
            for (var i = 0; i < part?.Labels?.Length; i += RowsOfOne(data, part, i))
            {
                counts[part.Labels[i]]++;
            }
        }

        return counts;
    }
}
