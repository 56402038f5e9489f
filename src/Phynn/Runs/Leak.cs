using System.IO.Hashing;
using System.Runtime.InteropServices;
using Phynn.Data;
using Phynn.Experiments;

namespace Phynn.Runs;

/// <summary>Finds out whether a model is about to be scored on examples that it was trained on.</summary>
internal static class Leak
{
    /// <summary>For data that may be the model's own, wherever they lie now, but read or split another way.</summary>
    public static void Check(Model model, Dataset data, IListener listener)
    {
        var own = model.Experiment.DataOptions with
        {
            Scaling = data.Options.Scaling,
            Augmentation = data.Options.Augmentation,
        };
        if (own == data.Options || data.Fingerprint == model.DataFingerprint
            || new[] { own.Test, own.Target, own.TestTarget }.Any(path => UserPath.IsOnNetwork(path ?? ""))
            || Loaded(() => data.Reload(own)) is not { } original
            || original.Fingerprint != model.DataFingerprint)
        {
            return;
        }

        foreach (var (name, part) in new[] { ("test", data.Test), ("validation", data.Validation) })
        {
            if (part is not null && Count(original, part) is > 0 and var leaked)
            {
                listener.Notice(
                    $"{data.Source}: it is split another way than in training, so the model was trained on {leaked} "
                    + $"of the {part.Count} {name} examples, and their score flatters it. Keep the model's [data].");
            }
        }
    }

    /// <summary>For examples that were read from the model's own source, as if it were new.</summary>
    public static void Check(Model model, string source, Examples examples, IListener listener)
    {
        if (Loaded(() => model.OwnExperiment([]).LoadData()) is { } original
            && Count(original, examples) is > 0 and var leaked)
        {
            listener.Notice(
                $"{source}: the model was trained on {(2 * leaked > examples.Count ? "most" : "some")} of these "
                + $"examples ({leaked} of {examples.Count}). Without --data, only its test part is used.");
        }
    }

    private static Dataset? Loaded(Func<Dataset> load)
    {
        try
        {
            return load();
        }
        catch (InputException)
        {
            // Data that cannot be read as the model's were are not the model's.
            return null;
        }
    }

    // A row that the file repeats, and that was held out too, may be that very one.
    private static int Count(Dataset original, Examples examples)
    {
        var trained = Hashes(original.Train).ToHashSet();
        trained.ExceptWith(Hashes(original.Test));
        trained.ExceptWith(original.Validation is { } validation ? Hashes(validation) : []);
        return Hashes(examples).Count(trained.Contains);
    }

    private static IEnumerable<ulong> Hashes(Examples examples)
    {
        var row = new float[examples.Features];
        for (var i = 0; i < examples.Count; i++)
        {
            examples.Read(i, row);
            yield return XxHash3.HashToUInt64(MemoryMarshal.AsBytes<float>(row));
        }
    }
}
