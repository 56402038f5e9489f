using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>
/// Plays a stream. Each lane has a piece of a series, and a batch takes all lanes on by a stretch of frames. To the
/// mask and the readout, each frame is an example: the frames of one block of lanes are consecutive blocks. To the
/// device and the rule, each stretch is an example, in which the controls repeat.
/// </summary>
internal sealed class Stretches
{
    private const int Lanes = LaneArray.Lanes;

    private readonly PhysicalNetwork network;
    private readonly (Location Frame, Location Stretch)[] drives;
    private readonly (Location Frame, Location Stretch)[] values;
    private readonly (Location Trace, int RowLength)[] outputs;
    private readonly Piece[] pieces;
    private readonly int[] rows;
    private readonly bool[] counted;
    private readonly Action<int, int> takeDrive;
    private readonly Action<int, int> giveSamples;

    // Frames: of the longest piece, of the pieces so far, and since the device was at rest.
    private int length;
    private int position;
    private long played;

    /// <param name="network">Whose setup is one frame, and whose batch holds the frames of all stretches.</param>
    /// <param name="channels">Those of a stretch.</param>
    /// <param name="lanes">How many stretches are played side by side.</param>
    public Stretches(PhysicalNetwork network, Channels channels, int lanes)
    {
        this.network = network;
        Track = new Track(channels, lanes, network.Workers);
        MostFrames = channels.Grid.EndSteps / channels.Grid.FrameSteps;
        (pieces, rows, counted) = (new Piece[lanes], new int[Capacity], new bool[Capacity]);
        (takeDrive, giveSamples) = (TakeDrive, GiveSamples);

        var system = channels.System;
        drives = [.. system.Inputs.Select(input => Both(on => on.Drive(input)))];
        values =
        [
            .. system.Variables.Select(variable => Both(on => on.Value(variable))),
            .. system.States.Where(_ => channels.Setup.RestMoves).Select(state => Both(_ => Channels.RestValue(state))),
        ];
        outputs = [.. system.Outputs.Select(output =>
            (Track.Workspace[channels.Trace(output)], output.Value.Shape.Size * Lanes))];
    }

    public Track Track { get; }

    /// <summary>How many pieces it takes at a time.</summary>
    public int Width => pieces.Length;

    /// <summary>The frames of a whole stretch.</summary>
    public int MostFrames { get; }

    /// <summary>The frames of each stretch in the present batch.</summary>
    public int Frames { get; private set; }

    /// <summary>The present batch, as the track's stages see it: an example for each stretch.</summary>
    public Batch OnTrack { get; } = new(new Examples(Array.Empty<float>(), 0, 1));

    private int Capacity => network.Workspace.Capacity;

    private TimeGrid Frame => network.Channels.Grid;

    /// <summary>Where a channel lies for the frames, and where for the stretches.</summary>
    public (Location Frame, Location Stretch) Both(Func<Channels, Channel> channel) =>
        (network.Workspace[channel(network.Channels)], Track.Workspace[channel(Track.Channels)]);

    /// <summary>Gives each lane a piece, up to <see cref="Width"/> of them.</summary>
    /// <param name="dealt">The pieces.</param>
    /// <param name="goesOn">Whether the simulator keeps the state that the pieces before left it in.</param>
    public void Deal(ReadOnlySpan<Piece> dealt, bool goesOn = false)
    {
        dealt.CopyTo(pieces);
        (length, position, played) = (0, 0, goesOn ? played : 0);
        foreach (var piece in dealt)
        {
            length = Math.Max(length, piece.Length);
        }

        OnTrack.Indices = rows.AsMemory(0, dealt.Length);
    }

    /// <summary>Fills a batch with the rows of the next stretches. False once the pieces are played.</summary>
    /// <param name="batch">Its source holds the pieces.</param>
    /// <param name="whole">Whether the last stretch is as long as the others, as a rule needs it.</param>
    [MethodImpl(Simd.Hot)]
    public bool Next(Batch batch, bool whole = false)
    {
        if (position >= length)
        {
            return false;
        }

        Frames = whole ? MostFrames : Math.Min(MostFrames, length - position);
        (batch.Counts, batch.Counted) = (counted, 0);
        var lacking = batch.Source.Lacking;
        for (var lane = 0; lane < OnTrack.Blocks * Lanes; lane++)
        {
            // A piece that has ended starts again, and a spare lane repeats the last: only data are known to be safe.
            var piece = pieces[Math.Min(lane, OnTrack.Count - 1)];
            var index = (lane / Lanes * Frames * Lanes) + (lane % Lanes);
            var row = piece.First + (position % piece.Length);
            for (var frame = position; frame < position + Frames; frame++, index += Lanes)
            {
                counted[index] = lane < OnTrack.Count && frame < piece.Length && row >= piece.Counted
                    && (lacking.IsEmpty || !lacking[row]);
                batch.Counted += counted[index] ? 1 : 0;
                rows[index] = row;
                row = row + 1 < piece.End ? row + 1 : piece.First;
            }
        }

        position += Frames;
        batch.Indices = rows.AsMemory(0, OnTrack.Blocks * Frames * Lanes);
        OnTrack.Cancellation = batch.Cancellation;
        return true;
    }

    /// <summary>From the frames' drives to their samples. Only the simulator can go on from a stretch.</summary>
    public Stage Play(IDevice device)
    {
        var run = device is Simulator simulator
            ? GoingOn(simulator)
            : new Pipeline(network.Workers, Track.Play(device)).Run;
        return new BatchStage(_ =>
        {
            Track.Origin = played * Frame.EndSteps;
            (Track.Waveforms.Examples, Track.Waveforms.Random) = (OnTrack.Count, network.Waveforms.Random);
            foreach (var (frame, stretch) in values)
            {
                for (var start = 0; start < stretch.Length; start += frame.Length)
                {
                    frame.Span().CopyTo(stretch.Span()[start..]);
                }
            }

            network.Workers.For(OnTrack.Blocks, takeDrive);
            run(OnTrack);
            network.Workers.For(OnTrack.Blocks, giveSamples);
            played += Frames;
        });
    }

    /// <summary>wᵀe of each frame: the gradient for the samples that one output has in a block of stretches.</summary>
    [MethodImpl(Simd.Hot)]
    public void PassBack(int block, int output, Span<float> gradient)
    {
        var (all, read) = (Frame.EndSteps * outputs[output].RowLength, Frame.ReadoutSteps * outputs[output].RowLength);
        for (var frame = 0; frame < Frames; frame++)
        {
            var own = gradient.Slice(frame * all, all);
            own[..^read].Clear();
            network.Readout.PassBack((block * Frames) + frame, output, own[^read..]);
        }
    }

    private Action<Batch> GoingOn(Simulator simulator)
    {
        var (start, end) = (simulator.NewState(), simulator.NewState());
        return _ =>
        {
            simulator.Run(Track.Waveforms, new Leg(played > 0 ? start : null, end, Frames * Frame.EndSteps));
            (start, end) = (end, start);
        };
    }

    [MethodImpl(Simd.Hot)]
    private void TakeDrive(int block, int thread)
    {
        foreach (var (own, stretch) in drives)
        {
            for (var frame = 0; frame < Frames; frame++)
            {
                own.Span((block * Frames) + frame).CopyTo(stretch.Span(block)[(frame * own.Length)..]);
            }

            // A bench plays its stretch to the end, however early the pieces do.
            stretch.Span(block)[(Frames * own.Length)..].Clear();
        }
    }

    [MethodImpl(Simd.Hot)]
    private void GiveSamples(int block, int thread)
    {
        for (var output = 0; output < outputs.Length; output++)
        {
            var (trace, rowLength) = outputs[output];
            for (var frame = 0; frame < Frames; frame++)
            {
                var samples = network.Readout.Recorded((block * Frames) + frame, output);
                var end = (Track.Channels.Past + 1 + ((frame + 1) * Frame.EndSteps)) * rowLength;
                trace.Span(block)[(end - samples.Length)..end].CopyTo(samples);
            }
        }
    }
}
