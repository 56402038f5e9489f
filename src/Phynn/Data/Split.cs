using Phynn.Numerics;

namespace Phynn.Data;

/// <summary>Holds out a share of some examples.</summary>
internal static class Split
{
    /// <summary>The split that suits the data: of examples, of labelled series, or by time.</summary>
    public static (Examples Kept, Examples HeldOut) Of(
        Examples all, DataSchema schema, double fraction, RandomStream random) => schema.Span switch
        {
            null => Stratified(all, fraction, random),
            { LabelsSeries: true } when all.Series is not null => BySeries(all, fraction, random),
            _ => ByTime(all, fraction, mayCut: true),
        };

    /// <summary>
    /// Holds out the end, so that nothing is learned from the future. Of several series, those are the last ones,
    /// unless that leaves less than half of what should be kept and one may be cut.
    /// </summary>
    public static (Examples Kept, Examples HeldOut) ByTime(Examples all, double fraction, bool mayCut)
    {
        // The share is one of the examples that have a target.
        var (kept, lacking) = (all.Count, all.Lacking.ToArray());
        for (var left = Share(all.Count - lacking.Count(true), fraction); left > 0; kept--)
        {
            left -= lacking.Length > 0 && lacking[kept - 1] ? 0 : 1;
        }

        if (all.Series is { Count: > 1 } series && all.Timeline?.Series.Count != 1)
        {
            var wanted = kept;
            kept = Enumerable.Range(1, series.Count - 1).Select(series.Start).MinBy(edge => Math.Abs(edge - wanted));
            kept = mayCut && 2 * kept < wanted ? wanted : kept;
        }

        return (all.First(kept), all.Slice(kept, all.Count - kept));
    }

    /// <summary>
    /// Holds out the same share of each class, at random. Both parts come shuffled, so that their first examples are a
    /// fair sample even of a sorted file.
    /// </summary>
    public static (Examples Kept, Examples HeldOut) Stratified(Examples all, double fraction, RandomStream random)
    {
        var (kept, heldOut) = Draw(all.Labels ?? new int[all.Count], fraction, random);
        return (all.Select(kept), all.Select(heldOut));
    }

    /// <summary>So many evenly spaced indices below a total: a fair sample even of a sorted file.</summary>
    public static int[] Evenly(int total, int count) =>
        [.. Enumerable.Range(0, count).Select(i => (int)((long)i * total / count))];

    private static (Examples Kept, Examples HeldOut) BySeries(Examples all, double fraction, RandomStream random)
    {
        var series = all.Series!;
        int[] labels = [.. Enumerable.Range(0, series.Count).Select(index => all.Labels?[series.Start(index)] ?? 0)];
        var (kept, heldOut) = Draw(labels, fraction, random);
        return (all.SelectSeries(kept), all.SelectSeries(heldOut));
    }

    private static (int[] Kept, int[] HeldOut) Draw(int[] labels, double fraction, RandomStream random)
    {
        var order = new int[labels.Length];
        random.Permutation(order);
        var quotas = Quotas(labels, Share(labels.Length, fraction));
        List<int> kept = [];
        List<int> heldOut = [];
        foreach (var index in order)
        {
            (quotas[labels[index]]-- > 0 ? heldOut : kept).Add(index);
        }

        // Filling quotas leaves the rare classes bunched at one end, so the order is drawn again.
        return (Shuffled(kept, random.Fork(0)), Shuffled(heldOut, random.Fork(1)));
    }

    private static int[] Shuffled(List<int> indices, RandomStream random)
    {
        var order = new int[indices.Count];
        random.Permutation(order);
        return Array.ConvertAll(order, place => indices[place]);
    }

    private static int Share(int count, double fraction) =>
        count < 2 ? 0 : Math.Clamp((int)Math.Round(count * fraction), 1, count - 1);

    // Shares the total among the classes by largest remainder. Each class keeps an example to train on.
    private static int[] Quotas(int[] labels, int total)
    {
        var sizes = new int[labels.Max() + 1];
        foreach (var label in labels)
        {
            sizes[label]++;
        }

        var exact = Array.ConvertAll(sizes, size => (double)size * total / labels.Length);
        var quotas = Array.ConvertAll(exact, share => (int)share);
        int[] roundedUp =
        [
            .. Enumerable.Range(0, sizes.Length)
                .Where(label => quotas[label] + 1 < sizes[label])
                .OrderByDescending(label => exact[label] - quotas[label])
                .Take(total - quotas.Sum()),
        ];
        foreach (var label in roundedUp)
        {
            quotas[label]++;
        }

        return quotas;
    }
}
