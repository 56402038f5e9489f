using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>Where a channel lies. Distances are in floats.</summary>
internal sealed record Location(AlignedArray Array, int Start, int Length, int BlockStride, int ThreadStride)
{
    public Span<float> Span(int block = 0, int thread = 0) =>
        Array.Span.Slice(Start + (block * BlockStride) + (thread * ThreadStride), Length);
}

/// <summary>The memory of all channels for one batch. A channel gets its own when it is first asked for.</summary>
internal sealed class Workspace(int examples, Workers workers)
{
    private const int Lanes = LaneArray.Lanes;

    private readonly Dictionary<Channel, Location> locations = [];

    public int Capacity { get; } = LaneArray.BlocksFor(examples) * Lanes;

    public Workers Workers { get; } = workers;

    public Location this[Channel channel]
    {
        get
        {
            lock (locations)
            {
                var key = channel.Identity;
                return locations.TryGetValue(key, out var location) ? location : locations[key] = Allocate(channel);
            }
        }
    }

    /// <summary>Lays channels one after another in an array that others can see.</summary>
    public LaneArray Join(IReadOnlyList<Channel> channels)
    {
        var rows = channels.Sum(channel => channel.Length);
        Require((double)rows * Capacity, "The input waveforms");
        var array = new LaneArray(Capacity, (int)rows);
        var start = 0;
        foreach (var channel in channels)
        {
            var length = (int)channel.Length * Lanes;
            locations.Add(channel.Identity, new Location(array.Values, start, length, array.Rows * Lanes, 0));
            start += length;
        }

        return array;
    }

    /// <summary>One example's values of a channel with lanes, from the row of a step on.</summary>
    public void Read(Channel channel, int example, int step, Span<float> values, int thread = 0)
    {
        var rows = Rows(channel, example, step, values.Length, thread);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = rows[(i * Lanes) + (example % Lanes)];
        }
    }

    public void Write(Channel channel, int example, int step, ReadOnlySpan<float> values)
    {
        var rows = Rows(channel, example, step, values.Length, 0);
        for (var i = 0; i < values.Length; i++)
        {
            rows[(i * Lanes) + (example % Lanes)] = values[i];
        }
    }

    private static int Require(double floats, string what) => MemoryLimit.RequireArray(
        floats + Lanes, sizeof(float), what, "Use fewer steps, or a smaller training.batch.") - Lanes;

    private Span<float> Rows(Channel channel, int example, int step, int count, int thread) =>
        this[channel].Span(example / Lanes, thread)
            .Slice(channel.Row(step) * channel.Shape.Size * Lanes, count * Lanes);

    private Location Allocate(Channel channel)
    {
        var perBlock = channel.Kind is Kind.Gradient or Kind.Drive or Kind.DriveGradient or Kind.Trace;
        var perThread = !perBlock && channel.Kind is not (Kind.Constant or Kind.Value);
        var copies = perBlock ? Capacity / Lanes : perThread ? Workers.Threads : 1;

        // Copies start on cache lines, so that no two threads write to one.
        var length = channel.Length * (channel.HasLanes ? Lanes : 1);
        var stride = (length + Lanes - 1) / Lanes * Lanes;
        var array = new AlignedArray(Require((double)stride * copies, $"The values of '{channel.Name}'"));
        for (var i = 0; i < channel.Numbers?.Count; i++)
        {
            array.Span[i] = (float)channel.Numbers[i];
        }

        return new Location(array, 0, (int)length, perBlock ? (int)stride : 0, perThread ? (int)stride : 0);
    }
}
