namespace Phynn.Kernels;

/// <summary>
/// The channels that a pass adds to, and which so start at zero. Most rows need no clearing: the first loop to reach a
/// row can write it, and a trace's gradient is read by nothing outside its pass. Such a pass runs all its steps.
/// </summary>
internal sealed class Sums
{
    /// <param name="pass">The loops, in order.</param>
    /// <param name="workspace">The memory that they work on.</param>
    /// <param name="others">Further channels that start at zero.</param>
    public Sums(IEnumerable<Loop> pass, Workspace workspace, IEnumerable<Channel> others)
    {
        Loops = [.. pass.Where(loop => !loop.IsEmpty)];
        List<Location> cleared = [];
        List<Channel> sums = [.. Loops.SelectMany(loop => loop.Sums).Concat(others).DistinctBy(sum => sum.Identity)];
        foreach (var channel in sums)
        {
            var (first, end) = channel.Kind == Kind.TraceGradient ? DropUnread(channel) : (0, channel.Rows);
            var (from, to) = WriteFirst(channel) ?? (end, end);
            var (whole, row) = (workspace[channel], workspace[channel].Length / channel.Rows);
            cleared.Add(whole with { Start = whole.Start + (first * row), Length = (from - first) * row });
            cleared.Add(whole with { Start = whole.Start + (to * row), Length = (end - to) * row });
        }

        Loops.RemoveAll(loop => loop.IsEmpty);
        Cleared = [.. cleared.Where(part => part.Length > 0)];
    }

    /// <summary>The pass to run after <see cref="Cleared"/>.</summary>
    public List<Loop> Loops { get; }

    public Location[] Cleared { get; }

    private static (int First, int End) RowsOf(Access access, Loop loop) =>
        (access.Row(loop.From), access.Row(loop.To - 1) + 1);

    private static IEnumerable<Access> Of(Channel channel, IEnumerable<Access> accesses) =>
        accesses.Where(access => access.Channel.Identity == channel.Identity);

    // Leaves out the stores that lie before every read, and gives the rows that the pass then reaches.
    private (int First, int End) DropUnread(Channel channel)
    {
        var earliest = Loops.SelectMany(loop => Of(channel, loop.Reads).Select(read => read.Row(loop.From)))
            .DefaultIfEmpty(int.MaxValue).Min();
        var (first, end) = (int.MaxValue, 0);
        for (var i = 0; i < Loops.Count; i++)
        {
            var loop = Loops[i];
            Loops[i] = loop with
            {
                Stores = [.. loop.Stores.Where(store =>
                    store.Target.Channel.Identity != channel.Identity || RowsOf(store.Target, loop).End > earliest)],
            };
            foreach (var access in Of(channel, Loops[i].Accesses))
            {
                (first, end) = (Math.Min(first, RowsOf(access, loop).First), Math.Max(end, RowsOf(access, loop).End));
            }
        }

        return (Math.Min(first, end), end);
    }

    // If the first loop to reach a channel only adds to a row of its own in each step, it writes those rows instead.
    private (int From, int To)? WriteFirst(Channel channel)
    {
        var index = channel.HasLanes ? Loops.FindIndex(loop => Of(channel, loop.Accesses).Any()) : -1;
        if (index < 0
            || Of(channel, Loops[index].Accesses).ToList() is not [{ Channel: { Hold: 1, Steps: > 0 }, Rate: 1 } only]
            || !Loops[index].Stores.Any(store => store.Target == only && store.Adds))
        {
            return null;
        }

        var loop = Loops[index];
        Loops[index] = loop with
        {
            Stores = [.. loop.Stores.Select(store => store.Target == only ? store with { Adds = false } : store)],
        };
        return RowsOf(only, loop);
    }
}
