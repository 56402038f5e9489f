using Phynn.Data;
using Phynn.Formats.Sources;

namespace Phynn.Formats;

/// <summary>A part's examples as a schema defines them, in windows if it has them.</summary>
/// <param name="Examples">The examples that were kept.</param>
/// <param name="NeedsFilling">
/// Whether NaN still marks missing inputs, which wait for the means of the training part.
/// </param>
internal sealed record EncodedPart(Examples Examples, bool NeedsFilling)
{
    /// <summary>The index that each example had before any was dropped. Null if none was.</summary>
    public IReadOnlyList<int>? Kept { get; private init; }

    /// <summary>Without <paramref name="needTargets"/>, targets that are absent or unusable are left out.</summary>
    public static EncodedPart Of(Part part, DataSchema schema, Reading reading, bool needTargets = true)
    {
        var (labels, targets) = needTargets ? Targets(part, schema, reading) : OptionalTargets(part, schema, reading);
        var (examples, hasGaps) = InputEncoder.Encode(part, schema, reading);
        var fills = hasGaps && reading.Options.Missing == MissingValues.Fill;
        if (fills)
        {
            var count = Enumerable.Range(0, examples.Count).Count(i => examples.Floats(i).Contains(float.NaN));
            var standIn = schema.Window is null ? "the training mean" : "the value before";
            reading.Note(part.Place, $"filled the missing values of {Quoted.Count(count, "row")} with {standIn}.");
        }

        if (schema.Window is { } window)
        {
            if (fills)
            {
                examples.RepeatIntoGaps();
            }

            examples = InWindows(examples.WithTargets(labels, targets), window, part.Place);
        }
        else
        {
            examples = (schema.Image is null ? examples : examples.Narrowed()).WithTargets(labels, targets);
        }

        if (reading.Options.Missing == MissingValues.Refuse
            || (Gaps.Complete(examples, hasGaps && !fills) is var kept && kept.Count == examples.Count))
        {
            return new EncodedPart(examples, fills);
        }

        if (kept.Count == 0)
        {
            throw new InputException(
                $"{part.Place}: every example has a missing value. Leave out empty columns with data.ignore.");
        }

        var lacking = fills ? "a target" : "a value";
        reading.Note(
            part.Place,
            $"dropped {examples.Count - kept.Count} of {Quoted.Count(examples.Count, "example")} for lack of "
            + $"{lacking}.");
        return new EncodedPart(examples.Select(kept), fills) { Kept = kept };
    }

    private static (int[]? Labels, float[]? Targets) Targets(Part part, DataSchema schema, Reading reading)
    {
        var encoder = TargetEncoder.Find(part, schema, reading) ?? throw new InputException(
            $"{part.Place}: it lacks the target, {Quoted.List(schema.TargetNames)}. Add it, or name its file with "
            + "--target (for a test file, data.test_target). 'phynn predict' needs no targets.");
        return schema.Task == TaskKind.Classification
            ? (encoder.Labels(schema.Classes), null)
            : (null, encoder.Quantities());
    }

    // The last windows of a series forecast beyond its end, where there are no targets.
    private static (int[]? Labels, float[]? Targets) OptionalTargets(Part part, DataSchema schema, Reading reading)
    {
        var strict = new Reading(reading.Options with { Missing = MissingValues.Refuse });
        if (schema.Window is { Horizon: > 0 } || TargetEncoder.Find(part, schema, strict) is null)
        {
            return default;
        }

        try
        {
            return Targets(part, schema, strict);
        }
        catch (InputException)
        {
            reading.Note(
                part.Place, "its targets were not used, since some are missing or unlike those of the training data.");
            return default;
        }
    }

    private static Examples InWindows(Examples rows, Windowing window, string place)
    {
        var ahead = rows.Labels is null && rows.Targets is null ? 0 : window.Horizon;
        var first = window.Length - 1 + ahead;
        if (first >= rows.Count)
        {
            throw new InputException(
                $"{place}: it has {Quoted.Count(rows.Count, "row")}, and a window of {window.Length} with a horizon of "
                + $"{window.Horizon} needs {first + 1}. Give a longer series, or a smaller data.window.");
        }

        var outputs = (rows.Targets?.Length ?? 0) / rows.Count;
        return rows.Windows(window.Length).First(rows.Count - first)
            .WithTargets(rows.Labels?[first..], rows.Targets?[(first * outputs)..]);
    }
}
