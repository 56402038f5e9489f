using Phynn.Data;
using Phynn.Formats.Series;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats;

/// <summary>A part's examples as a schema defines them.</summary>
/// <param name="Examples">The examples that were kept.</param>
/// <param name="NeedsFilling">
/// Whether NaN still marks missing inputs, which wait for the means of the training part.
/// </param>
internal sealed record EncodedPart(Examples Examples, bool NeedsFilling)
{
    /// <summary>The index that each example had before any was dropped. Null if none was.</summary>
    public IReadOnlyList<int>? Kept { get; private init; }

    /// <summary>
    /// Without <paramref name="needTargets"/>, targets that are unusable are left out, and one that is missing or lies
    /// past the end of its series is NaN or −1.
    /// </summary>
    public static EncodedPart Of(Part part, DataSchema schema, Reading reading, bool needTargets = true)
    {
        if (part.Table is { } table && reading.KnowsRecordings)
        {
            var used = UsedColumns.Of(part, schema, reading).Where(each => ReferenceEquals(each.Table, table));
            Placeholders.Note(table, used.Select(each => each.Column), reading);
        }

        if (reading.Schema is not null)
        {
            Conversion.ToTraining(part, schema, reading);
        }

        var (labels, targets) = needTargets ? Targets(part, schema, reading) : OptionalTargets(part, schema, reading);
        var (examples, hasGaps) = InputEncoder.Encode(part, schema, reading);
        var fills = hasGaps && reading.Options.Missing == MissingValues.Fill;
        if (fills)
        {
            var count = Enumerable.Range(0, examples.Count).Count(i => examples.Floats(i).Contains(float.NaN));
            var standIn = schema.IsOfSeries ? "the value before" : "the training mean";
            reading.Note(part.Place, $"filled the missing values of {Quoted.Count(count, "row")} with {standIn}.");
        }

        examples = schema.IsOfSeries
            ? new SeriesExamples(part, schema, reading).Of(examples, labels, targets, fills, pastTheEnd: !needTargets)
            : (schema.Image is null ? examples : examples.Narrowed()).WithTargets(labels, targets);
        var waits = fills || SeriesExamples.Delayed(schema).Length > 0;
        var playsAll = schema.Stream is { LabelsSeries: false };
        if (needTargets && playsAll)
        {
            Gaps.NoteUntargeted(examples, part.Place, reading);
        }

        var judged = needTargets && !playsAll ? examples : examples.WithTargets(null, null);
        if (reading.Options.Missing == MissingValues.Refuse
            || (Gaps.Complete(judged, hasGaps && !fills) is var kept && kept.Count == examples.Count))
        {
            return new EncodedPart(examples, waits);
        }

        if (kept.Count == 0)
        {
            throw new InputException(
                $"{part.Place}: every example has a missing value. Leave out empty columns with data.ignore.");
        }

        var remaining = examples.Series is null ? null : SeriesExamples.Remaining(examples.Series, kept, schema);
        var lacking = fills ? "a target" : "a value";
        reading.Note(
            part.Place,
            $"dropped {examples.Count - kept.Count} of {Quoted.Count(examples.Count, "example")} for lack of "
            + $"{lacking}." + (playsAll ? Gaps.Restarts(examples.Series!, remaining!) : ""));
        return new EncodedPart(examples.Select(kept, remaining), waits) { Kept = kept };
    }

    private static (int[]? Labels, float[]? Targets) Targets(Part part, DataSchema schema, Reading reading)
    {
        var encoder = TargetEncoder.Find(part, schema, reading) ?? throw new InputException(
            $"{part.Place}: it lacks the target, {Quoted.List(schema.TargetNames)}. Add it, or name its file with "
            + "--target (for a test file, data.test_target). 'phynn predict' needs no targets.");
        return schema.Task == TaskKind.Classification
            ? (encoder.Labels(schema.Classes), null)
            : (null, encoder.Quantities(schema));
    }

    // A series is forecast into rows whose targets are still to come, so those may be missing whatever the options.
    private static (int[]? Labels, float[]? Targets) OptionalTargets(Part part, DataSchema schema, Reading reading)
    {
        var quiet = new Reading(
            schema.Span is null ? reading.Options : reading.Options with { Missing = MissingValues.Drop });
        if (TargetEncoder.Find(part, schema, quiet) is null)
        {
            return default;
        }

        try
        {
            return Targets(part, schema, quiet);
        }
        catch (InputException)
        {
            reading.Note(
                part.Place, "its targets were not used, since some are missing or unlike those of the training data.");
            return default;
        }
    }
}
