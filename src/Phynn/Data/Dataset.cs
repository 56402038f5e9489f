using System.IO.Hashing;
using System.Text;
using Phynn.Data;

namespace Phynn;

/// <summary>Examples to train and test on.</summary>
public sealed partial class Dataset
{
    internal Dataset()
    {
    }

    /// <summary>One line that says how the data were read.</summary>
    public string Summary
    {
        get
        {
            var bySeries = Schema.Stream is { LabelsSeries: true };
            var validation = Validation is null ? "" : $", {CountOf(Validation)} validation";
            var inputs = Schema switch
            {
                { Image: { } image } => $" ({image} images)",
                { Window: { } window } => $" (windows of {window.Length}, horizon {window.Horizon})",
                { Steps: { } steps } => $" (series of {Quoted.Count(steps, "step")})",
                { Stream.Horizon: > 0 and var horizon } => $" (a stream, horizon {horizon})",
                { Stream: not null } => " (a stream)",
                _ => "",
            };
            var unit = bySeries ? "series" : Schema.Stream is null ? "examples" : "rows";
            var task = Schema.Task == TaskKind.Classification ? $"{Schema.Classes.Count} classes" : "regression";
            return $"{Source}: {CountOf(Train)} training{validation} and {CountOf(Test)} test {unit}, "
                + $"{Schema.Features} feature{(Schema.Features == 1 ? "" : "s")}{inputs}, "
                + $"target {Quoted.List(Schema.TargetNames, 3)}, {task}";
        }
    }

    /// <summary>Everything that was left out, filled in or assumed while reading.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>The name or path that was loaded, or what stands for arrays.</summary>
    internal string Source { get; init; } = "";

    internal DataOptions Options { get; init; } = new();

    internal DataSchema Schema { get; init; } = null!;

    internal Examples Train { get; init; } = null!;

    internal Examples? Validation { get; init; }

    internal Examples Test { get; init; } = null!;

    /// <summary>The rows or images in the training file, before windows and splits.</summary>
    internal int Rows { get; init; }

    internal RecordingOutline Outline { get; init; } = new(null, null);

    /// <summary>The kind of file, such as "text, separated by semicolons".</summary>
    internal string Format { get; init; } = "";

    /// <summary>How the test part was chosen.</summary>
    internal string SplitDescription { get; init; } = "";

    /// <summary>A hash of every value, label and class name of every part, in order.</summary>
    internal string Fingerprint => field ??= Hash();

    /// <summary>What was read and how it was split, as <c>phynn data show</c> prints it.</summary>
    public DataDescription Describe() => new(this);

    /// <summary>A copy of the test examples, as a model takes and predicts them.</summary>
    /// <exception cref="InputException">The copy would not fit in memory.</exception>
    public ExampleArrays TestExamples() => new(Test, Schema, Source);

    /// <summary>The examples in a part. A labelled series of a stream counts as one.</summary>
    internal int CountOf(Examples part) => Schema.Stream is { LabelsSeries: true } ? part.Series!.Count : part.Count;

    /// <summary>Tells how the data were read.</summary>
    internal void Announce(IListener listener)
    {
        listener.Status(Summary);
        foreach (var notice in Notices)
        {
            listener.Notice(notice);
        }
    }

    private string Hash()
    {
        var hash = new XxHash128();
        hash.Append(Encoding.UTF8.GetBytes(string.Join('\n', Schema.Classes)));
        Train.AppendTo(hash);
        Validation?.AppendTo(hash);
        Test.AppendTo(hash);
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}
