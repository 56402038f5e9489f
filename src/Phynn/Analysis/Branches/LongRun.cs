using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Analysis.Branches;

/// <summary>Runs like systems side by side in the lanes, with one step, until each shows its attractor.</summary>
internal sealed class LongRun
{
    private const int Lanes = LaneArray.Lanes;
    private const int ShortestLeg = 1024;

    // Each leg hands the past on to the next, so it must be a few times as long to make that cheap.
    private const int DelaysPerLeg = 2;

    private readonly IReadOnlyList<FreeSystem> systems;
    private readonly LaneSystem merged;
    private readonly Channels channels;
    private readonly Workspace workspace;
    private readonly Waveforms waveforms;
    private readonly Simulator simulator;
    private readonly SimulationState state;

    public LongRun(IReadOnlyList<FreeSystem> systems, double step, Workers workers)
    {
        this.systems = systems;
        merged = new LaneSystem([.. systems.Select(system => system.System)]);
        var past = (int)Math.Ceiling((systems[0].LongestDelay / step) - 1e-6);
        var leg = Math.Max(ShortestLeg, DelaysPerLeg * past);
        channels = Channels.Of(new Setup(merged.System, new TimeGrid(step, past, leg, leg)));
        workspace = new Workspace(Math.Min(systems.Count, Lanes * workers.Threads), workers);
        waveforms = new Waveforms(channels, workspace);
        waveforms.Set(null, null, 0);
        simulator = new Simulator(channels, workspace, []);
        state = simulator.NewState();
    }

    /// <summary>The memory of a run with this step.</summary>
    public static double Bytes(FreeSystem free, double step, int threads) =>
        ((double)free.System.States.Sum(state => state.Shape.Size) + free.System.Outputs[0].Value.Shape.Size)
        * (ShortestLeg + ((DelaysPerLeg + 3) * free.LongestDelay / step)) * Lanes * threads * sizeof(float);

    /// <param name="spell">The length of the first two spells. Each later one is twice as long as the last.</param>
    /// <param name="spells">The most that are run.</param>
    /// <param name="input">What is played first, if anything.</param>
    /// <param name="cancellation">Stops after a leg.</param>
    public List<Attractor> Run(double spell, int spells, Stimulation? input, CancellationToken cancellation)
    {
        var found = new List<Attractor>();
        while (found.Count < systems.Count)
        {
            var lanes = Load(found.Count);
            var steps = (long)Math.Ceiling(spell / channels.Grid.Step);
            for (var number = 0; number < spells && !lanes.TrueForAll(lane => lane.IsDone); number++)
            {
                while (state.Steps < steps << number && !lanes.TrueForAll(lane => lane.IsDone))
                {
                    cancellation.ThrowIfCancellationRequested();
                    input?.Play(waveforms, state.Steps);
                    Advance(lanes, (int)Math.Min(channels.Grid.EndSteps, (steps << number) - state.Steps));
                }

                lanes.ForEach(lane => lane.EndSpell());
            }

            found.AddRange(lanes.Select(lane => lane.Found!));
        }

        return found;
    }

    private List<Extrema> Load(int first)
    {
        (waveforms.Examples, state.Steps) = (Math.Min(workspace.Capacity, systems.Count - first), 0);
        for (var lane = 0; lane < workspace.Capacity; lane++)
        {
            var index = first + Math.Min(lane, waveforms.Examples - 1);
            merged.Load(workspace, lane, index);
            foreach (var input in channels.System.Inputs)
            {
                var drive = channels.Drive(input);
                for (var step = drive.First; step < drive.First + drive.Rows; step++)
                {
                    var time = input.Kind == InputKind.History ? (step + 0.5) * channels.Grid.Step : 0;
                    var start = systems[index].Start(input.Name, time);
                    workspace.Write(drive, lane, step, Array.ConvertAll(start, value => (float)value));
                }
            }
        }

        return [.. Enumerable.Range(0, waveforms.Examples).Select(_ => new Extrema(channels.System.IsMap))];
    }

    private void Advance(List<Extrema> lanes, int steps)
    {
        simulator.Advance(waveforms, new Leg(state.Steps > 0 ? state : null, state, steps));
        var trace = channels.Trace(channels.System.Outputs[0]);
        var (location, stride) = (workspace[trace], trace.Shape.Size * Lanes);
        workspace.Workers.For(lanes.Count, (lane, _) =>
        {
            // An output may stay finite although a state behind it has not.
            for (var row = 0; row < state.Values.Rows; row++)
            {
                if (!lanes[lane].IsDone && !float.IsFinite(state.Values[lane, row]))
                {
                    lanes[lane].Diverge();
                }
            }

            var rows = location.Span(lane / Lanes).Slice(trace.Row(1) * stride, steps * stride);
            lanes[lane].Add(rows[(lane % Lanes)..], stride);
        });
    }
}
