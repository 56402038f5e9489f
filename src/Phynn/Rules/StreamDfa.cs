using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>
/// DFA on a stream. A random B fails there, since an error is owed to frames long past. The <see cref="SpreadReadout"/>
/// tells where the input should have gone, and the costate is that, along the states which the input pushes. Nothing
/// runs backward through the equations: they give only the slopes at the recorded trace.
/// </summary>
/// <param name="network">The stream.</param>
/// <param name="believed">What the rule believes, if not the device's own equations.</param>
/// <param name="trained">On the network's track.</param>
/// <param name="start">The weights at which the device's response is measured.</param>
/// <param name="drive">The rms of the drive there.</param>
internal sealed class StreamDfa(
    PhysicalNetwork network, DynamicalSystem? believed, Trained trained, Weights start, double drive)
    : CompiledRule(
        "DFA", network.Track, network.PassBack, network.Track.Channels.Believing(believed), trained,
        new DfaPass(network.Track.Channels.Believing(believed), trained).Loops())
{
    private const int Lanes = LaneArray.Lanes;

    private readonly int inputs = network.Channels.System.Inputs.Sum(input => input.Shape.Size);
    private Dictionary<(string Name, int First), float[]> slopes = [];
    private SpreadReadout? signal;
    private LaneArray? pulls;

    public override void BeginBatch() => signal!.Update();

    protected override Stage Prepare(IDevice device)
    {
        var (architecture, workers) = (network.Architecture, network.Workers);
        var taps = MeanResponse.Of(
            architecture, start, drive, network.Stream!.MostFrames, device is Simulator ? null : device, workers);
        if (taps.Count == 0)
        {
            throw new InputException(
                "DFA steers a stream by the device's mean response to an impulse, and none could be measured. Raise "
                + "training.drive_spread, choose another operating point, or use --method adjoint.");
        }

        slopes = MeanSlopes.Of(architecture.Setup, believed, start, drive, workers);
        signal = new SpreadReadout(network, taps.Concat(DirectPaths()));
        pulls = new LaneArray(workers.Threads * Lanes, Track.Channels.Setup.DriveRows);
        return base.Prepare(device);
    }

    protected override IEnumerable<Action<int, int>> SourcesOf(Channel channel)
    {
        if (channel.Kind != Kind.Feedback)
        {
            return base.SourcesOf(channel);
        }

        // An output that reads a control meets the error directly.
        if (!IsState(channel.First))
        {
            var (output, samples) = (IndexOfOutput(Track.Channels, channel.Name), Track.Workspace[channel]);
            return [(block, thread) => network.PassBack(block, output, samples.Span(block, thread))];
        }

        var (location, push) = (Track.Workspace[channel], PushOn(channel));
        Action<int, int> costate = (block, thread) => Push(push, pulls!.Block(thread), location.Span(block, thread));
        return channel == Read.First(read => read.Kind == Kind.Feedback && IsState(read.First))
            ? [(block, thread) => signal!.Apply(block, pulls!.Block(thread)), costate]
            : [costate];
    }

    // The feedback of a state has a row for t = 0, and that of an output starts after it.
    private static bool IsState(int firstRow) => firstRow == 0;

    // The measured response includes the paths that pass no state. These taps cancel them.
    private IEnumerable<Tap> DirectPaths()
    {
        var (first, hold) = (0, Track.Channels.Grid.HoldSteps);
        foreach (var output in network.Channels.System.Outputs)
        {
            foreach (var (i, slope) in slopes.GetValueOrDefault((output.Name, 1), []).Index())
            {
                for (var lag = 0; slope != 0 && lag < hold; lag++)
                {
                    yield return new Tap(i % inputs, first + (i / inputs), lag, -slope / hold);
                }
            }

            first += output.Value.Shape.Size;
        }
    }

    // s/|s|², where s holds an input's mean slopes on all states. On average, DFA's pass then gives back the pull.
    private float[] PushOn(Channel state)
    {
        var squares = new double[inputs];
        foreach (var (i, slope) in slopes.Where(of => IsState(of.Key.First)).SelectMany(of => of.Value.Index()))
        {
            squares[i % inputs] += (double)slope * slope;
        }

        return [.. slopes[(state.Name, state.First)]
            .Select((slope, i) => slope == 0 ? 0 : (float)(slope / squares[i % inputs]))];
    }

    [MethodImpl(Simd.Hot)]
    private void Push(float[] push, Span<float> pull, Span<float> costate)
    {
        var (grid, row) = (Track.Channels.Grid, push.Length / inputs * Lanes);
        if (push.Length == 1 && grid.HoldSteps == 1)
        {
            costate.Clear();
            LaneMath.AddScaled(pull, push[0], costate[row..]);
            return;
        }

        for (var step = 0; step < grid.EndSteps; step++)
        {
            var held = pull.Slice(step / grid.HoldSteps * inputs * Lanes, inputs * Lanes);
            LaneMatrix.Multiply(network.Workers.Width, push, inputs, held, costate.Slice((step + 1) * row, row), false);
        }
    }
}
