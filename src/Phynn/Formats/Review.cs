using Phynn.Data;

namespace Phynn.Formats;

/// <summary>Looks over the finished training part for what would spoil a run, or surprise its user.</summary>
internal static class Review
{
    public static void Check(string place, DataSchema schema, Examples train, Examples test, Reading reading)
    {
        if (reading.Options.Augmentation.IsActive && schema.Image is null)
        {
            throw new InputException(
                $"{place}: shifts, warps and flips need images. Remove them, or give the images' shape as data.image.");
        }

        (train, test) = (train.Targeted(), test.Targeted());
        if (train.Count == 0)
        {
            throw new InputException(
                $"{place}: no row of the training part has a target. Leave out the rows before the first that has, "
                + "or raise data.train_limit.");
        }

        if (train.Labels is { } labels)
        {
            NoteRareClasses(place, schema.Classes, labels, reading);
        }

        if (Constant(train, schema) is { } same && reading.KnowsRecordings)
        {
            throw new InputException(
                $"{place}: the target {same} in all {train.Count} training examples, so there is nothing to learn. "
                + "Choose another with --target.");
        }

        NoteLastDigits(place, schema, train, reading);
        if (Constant(test, schema) is { } flat)
        {
            reading.Note(
                place, $"the target {flat} in all of the test part, so its NRMSE is the plain rms error, in its unit.");
        }
    }

    /// <summary>For test examples that were given apart. A few may repeat by chance, as in coarse data.</summary>
    public static void CheckApart(string place, Examples train, Examples test, Reading reading)
    {
        if (Overlap.Count(Overlap.Hashes(train).ToHashSet(), test) is var shared && shared > test.Count / 10)
        {
            reading.Note(
                place,
                $"{shared} of the {test.Count} test examples are among the training examples too, so their score "
                + "flatters the model.");
        }
    }

    private static void NoteRareClasses(string place, IReadOnlyList<string> classes, int[] labels, Reading reading)
    {
        var counts = new int[classes.Count];
        foreach (var label in labels)
        {
            counts[label]++;
        }

        if (Array.Exists(counts, count => count < 2))
        {
            var rare = Quoted.List(classes.Where((_, label) => counts[label] < 2));
            reading.Note(
                place, $"there is at most one training example of {rare}. Check the labels and data.train_limit.");
        }
    }

    // What is shown as a float cannot tell such values apart.
    private static void NoteLastDigits(string place, DataSchema schema, Examples train, Reading reading)
    {
        if (schema.Offsets is null || train.Targets is not { } targets)
        {
            return;
        }

        var moments = new Examples(targets, train.Count, schema.Outputs).Moments;
        for (var output = 0; output < schema.Outputs; output++)
        {
            var (offset, least, most) = (schema.OffsetOfTarget(output), moments.Least[output], moments.Most[output]);
            if (most - least < 1e-6 * Math.Abs(offset))
            {
                var (from, to) = (LargeOffsets.Sum(offset, least), LargeOffsets.Sum(offset, most));
                reading.Note(
                    place,
                    $"the target {Quoted.Text(schema.TargetNames[output])} varies only in its last digits, "
                    + FormattableString.Invariant($"from {from} to {to} in training. They are all kept."));
                return;
            }
        }
    }

    // "'y' is 3", for the first target that never changes.
    private static string? Constant(Examples examples, DataSchema schema)
    {
        if (examples is not { Targets: { } targets, Count: > 1 })
        {
            return null;
        }

        var moments = new Examples(targets, examples.Count, schema.Outputs).Moments;
        return Enumerable.Range(0, schema.Outputs).Where(output => moments.Least[output] == moments.Most[output])
            .Select(output => (Name: schema.TargetNames[output], Offset: schema.OffsetOfTarget(output), output))
            .Select(target => FormattableString.Invariant(
                $"{Quoted.Text(target.Name)} is {LargeOffsets.Sum(target.Offset, moments.Most[target.output])}"))
            .FirstOrDefault();
    }
}
