using Phynn.Data;
using Phynn.Formats.Series;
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
        var series = part.Table?.Series ?? SeriesBounds.One(examples.Count);
        if (fills)
        {
            var count = Enumerable.Range(0, examples.Count).Count(i => examples.Floats(i).Contains(float.NaN));
            var standIn = schema.Span is null ? "the training mean" : "the value before";
            reading.Note(part.Place, $"filled the missing values of {Quoted.Count(count, "row")} with {standIn}.");
        }

        var delayed = SeriesExamples.Delayed(schema);
        if (schema.Span is { } span)
        {
            if (fills)
            {
                SeriesExamples.RepeatIntoGaps(examples, series);
            }

            SeriesExamples.Delay(examples, series, delayed);
            if (part.LabelsSeries)
            {
                (labels, targets) = (ByRow(labels, series), ByRow(targets, series));
            }

            examples = examples.WithTargets(labels, targets).InSeries(series);
            examples = SeriesExamples.Cut(examples, span, part, pastTheEnd: !needTargets, reading);
        }
        else
        {
            examples = (schema.Image is null ? examples : examples.Narrowed()).WithTargets(labels, targets);
        }

        var waits = fills || delayed.Length > 0;
        if (reading.Options.Missing == MissingValues.Refuse
            || (Gaps.Complete(examples, hasGaps && !fills) is var kept && kept.Count == examples.Count))
        {
            return new EncodedPart(examples, waits);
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
        var remaining = examples.Series is null ? null : SeriesExamples.Remaining(examples.Series, kept, schema);
        return new EncodedPart(examples.Select(kept, remaining), waits) { Kept = kept };
    }

    private static T[]? ByRow<T>(T[]? bySeries, SeriesBounds series)
    {
        var width = (bySeries?.Length ?? 0) / series.Count;
        var byRow = bySeries is null ? null : new T[checked(series.Rows * width)];
        for (var row = 0; byRow is not null && row < series.Rows; row++)
        {
            Array.Copy(bySeries!, series.Of(row) * width, byRow, row * width, width);
        }

        return byRow;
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
        if (schema.Span is { Horizon: > 0 } || TargetEncoder.Find(part, schema, strict) is null)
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
}
