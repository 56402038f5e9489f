using Phynn.Data;

namespace Phynn.Runs;

/// <summary>Finds out whether a model is about to be scored on examples that it was trained on.</summary>
internal static class Leak
{
    /// <summary>For data that may be the model's own, wherever they lie now, but read or split another way.</summary>
    public static void Check(Model model, Dataset data, IListener listener)
    {
        var seen = SeenBy(model, data);
        foreach (var (name, part) in new[] { ("test", data.Test), ("validation", data.Validation) })
        {
            if (part is not null && seen.Count > 0 && Overlap.Count(seen, part) is > 0 and var leaked)
            {
                listener.Notice(
                    $"{data.Source}: the model was trained on {leaked} of the {part.Count} {name} examples, so their "
                    + "score flatters it. Keep the data and the split of its first training.");
            }
        }
    }

    /// <summary>For examples that were read whole, as new ones.</summary>
    public static void Check(Model model, string source, Examples examples, IListener listener)
    {
        if (Overlap.Count(SeenBy(model, null), examples) is > 0 and var leaked)
        {
            listener.Notice(
                $"{source}: the model was trained on {(2 * leaked > examples.Count ? "most" : "some")} of these "
                + $"examples ({leaked} of {examples.Count}). Without --data, only its test part is used.");
        }
    }

    // By the model and by the one that it was trained further from, as far as their data can still be read.
    private static HashSet<ulong> SeenBy(Model model, Dataset? data)
    {
        var seen = new HashSet<ulong>();
        var start = model.StartPath is { } path ? Tried(() => Model.Load(path)) : null;
        foreach (var trained in start is null ? [model] : new[] { model, start })
        {
            if (data?.Fingerprint != trained.DataFingerprint && OriginalData(trained, data) is { } original)
            {
                // A row that the file repeats, and that was held out too, may be that very one.
                var heldOut = Overlap.Hashes(original.Test).Concat(Overlap.Hashes(original.Validation));
                seen.UnionWith(Overlap.Hashes(original.Train).Except(heldOut));
            }
        }

        return seen;
    }

    private static Dataset? OriginalData(Model model, Dataset? data)
    {
        Dataset? Verified(Func<Dataset> load) =>
            Tried(load) is { } loaded && loaded.Fingerprint == model.DataFingerprint ? loaded : null;

        // The files may have moved, or have been arrays.
        return Tried(() => model.OwnExperiment([])) is not { } own ? null
            : Verified(() => model.OwnData([]))
                ?? (data is null ? null : Verified(() => data.Reload(own.DataOptions).Like(model.Architecture.Schema)));
    }

    private static T? Tried<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (InputException)
        {
            // What cannot be read any more cannot be compared.
            return null;
        }
    }
}
