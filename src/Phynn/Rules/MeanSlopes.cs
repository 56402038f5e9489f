using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>
/// How hard the input pushes each state and each output on average, as the rule believes: the mean of dt·∂F/∂u along a
/// simulated stretch. It is DFA's own pass, with a feedback of 1 on one element in each lane.
/// </summary>
internal sealed class MeanSlopes(Track track, Channels belief, Trained trained, List<Channel> signals)
    : CompiledRule(
        "DFA", track, (_, _, gradient) => gradient.Clear(), belief, trained, new DfaPass(belief, trained).Loops())
{
    private const int Lanes = LaneArray.Lanes;

    /// <returns>By the name and first row of a feedback channel, [element][input element].</returns>
    public static Dictionary<(string Name, int First), float[]> Of(
        Setup setup, DynamicalSystem? believed, Weights start, double drive, Workers workers)
    {
        var system = believed ?? setup.System;
        var count = system.States.Sum(state => state.Shape.Size)
            + system.Outputs.Sum(output => output.Value.Shape.Size);
        var echo = new Echo(setup, start, setup.ProbedFrames, count, workers, believed);
        var (track, belief) = (echo.Track, echo.Track.Channels.Believing(believed));
        List<Channel> signals =
            [.. belief.System.States.Select(belief.Feedback), .. belief.System.Outputs.Select(belief.Feedback)];
        var rule = new MeanSlopes(track, belief, new Trained(track.Channels, track.Workspace, mask: true, []), signals);
        var simulator = track.Simulator(rule.States);
        echo.Drive(drive);
        echo.Run(default, track.Play(simulator), rule.Differentiate(simulator));

        IEnumerable<float> SlopesIn(int lane) => setup.System.Inputs.SelectMany(input =>
        {
            var channel = track.Channels.Drive(input).As(Kind.DriveGradient);
            var gradient = new float[channel.Length];
            track.Workspace.Read(channel, lane, 0, gradient);
            return Enumerable.Range(0, input.Shape.Size).Select(element => Enumerable.Range(0, channel.Rows)
                .Average(row => gradient[(row * input.Shape.Size) + element]));
        });

        return signals.ToDictionary(
            signal => (signal.Name, signal.First),
            signal => Enumerable.Range(FirstLane(signals, signal), signal.Shape.Size).SelectMany(SlopesIn).ToArray());
    }

    protected override IEnumerable<Action<int, int>> SourcesOf(Channel channel)
    {
        if (channel.Kind != Kind.Feedback)
        {
            return base.SourcesOf(channel);
        }

        var (location, first) = (Track.Workspace[channel], FirstLane(signals, channel));
        return [Fill];

        void Fill(int block, int thread)
        {
            var values = location.Span(block, thread);
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = (block * Lanes) + (i % Lanes) == first + (i / Lanes % channel.Shape.Size) ? 1 : 0;
            }
        }
    }

    private static int FirstLane(List<Channel> signals, Channel signal) =>
        signals.TakeWhile(other => other != signal).Sum(other => other.Shape.Size);
}
