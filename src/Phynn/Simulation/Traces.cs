using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn;

/// <summary>
/// What a device recorded for one batch. A signal has a sample at the end of each step, laid out [step][element]. It
/// covers all the steps of an example, or only the readout's if the <see cref="Recording"/> says so.
/// </summary>
public sealed class Traces
{
    private readonly Channels channels;
    private readonly Workspace workspace;
    private readonly Waveforms waveforms;
    private readonly List<Channel> signals;
    private readonly int steps;
    private readonly bool[,] written;

    internal Traces(Channels channels, Workspace workspace, Waveforms waveforms, Recording recording)
    {
        this.channels = channels;
        this.workspace = workspace;
        this.waveforms = waveforms;
        steps = recording.ReadoutOnly ? channels.Grid.ReadoutSteps : channels.Grid.TotalSteps;

        List<Channel> known =
            [.. channels.System.States.Select(channels.Trace), .. channels.System.Outputs.Select(channels.Trace)];
        signals = [.. recording.Signals.Select(name => known.Find(channel => channel.Name == name)
            ?? throw new InputException(
                $"The device records '{name}', which is no state or output of the system."
                + Spelling.Suggest(name, known.Select(channel => channel.Name))))];
        if (channels.System.Outputs.Select(channels.Trace).Except(signals).FirstOrDefault() is { } missing)
        {
            throw new InputException(
                $"The device does not record the output '{missing.Name}'. "
                + "Record it, or set system.output to what it records.");
        }

        written = new bool[signals.Count, workspace.Capacity];
    }

    private int FirstRow => channels.Grid.EndSteps - steps + 1;

    /// <summary>How many values one example's record of a signal has.</summary>
    /// <param name="signal">A recorded state or output.</param>
    public int Length(string signal) => steps * Find(signal).Shape.Size;

    /// <summary>Records a signal. Several threads may write different examples at once.</summary>
    /// <param name="signal">A recorded state or output.</param>
    /// <param name="example">Its place in the batch.</param>
    /// <param name="samples"><see cref="Length"/> values.</param>
    public void Write(string signal, int example, ReadOnlySpan<float> samples)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length, Length(signal), nameof(samples));
        if (channels.Scales.OfSignal(signal) is var scale && scale != Scale.One)
        {
            var held = samples.ToArray();
            scale.ToKernel(held);
            samples = held;
        }

        workspace.Write(Find(signal), waveforms.Checked(example), FirstRow, samples);
        written[signals.IndexOf(Find(signal)), example] = true;
    }

    /// <summary>A copy of what was recorded.</summary>
    /// <param name="signal">A recorded state or output.</param>
    /// <param name="example">Its place in the batch.</param>
    public float[] Read(string signal, int example)
    {
        var samples = new float[Length(signal)];
        workspace.Read(Find(signal), waveforms.Checked(example), FirstRow, samples);
        channels.Scales.OfSignal(signal).ToUser(samples);
        return samples;
    }

    /// <summary>Fills the spare lanes of a device's record, and refuses one that has gaps or is not finite.</summary>
    internal void Complete()
    {
        foreach (var signal in signals)
        {
            // What was not written would be the batch before.
            var index = signals.IndexOf(signal);
            if (Enumerable.Range(0, waveforms.Examples).Any(example => !written[index, example]))
            {
                throw new RunException($"The device did not record '{signal.Name}' for every example of the batch.");
            }

            var (location, last) = (workspace[signal], waveforms.Examples - 1);
            SpareLanes.Fill(location.Span(last / LaneArray.Lanes), waveforms.Examples);
            for (var block = 0; block <= last / LaneArray.Lanes; block++)
            {
                if (!LaneMath.AllFinite(workspace.Workers.Width, location.Span(block)))
                {
                    throw new RunException($"The device's record of '{signal.Name}' holds NaN or an infinite value.");
                }
            }
        }

        Array.Clear(written);
    }

    private Channel Find(string signal) => Waveforms.Find(signals, channel => channel.Name, signal);
}
