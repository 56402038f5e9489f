using Phynn.Equations;
using Phynn.Network;
using Phynn.Runs.Exports;
using Phynn.Simulation;

namespace Phynn.Runs;

/// <summary>The inputs, the states and the outputs of a whole simulation, whichever rows its table has.</summary>
/// <param name="setup">What was simulated.</param>
/// <param name="response">Its traces.</param>
/// <param name="first">The first instant at which they hold the outputs.</param>
/// <param name="before">The steps of the simulations that this one went on from.</param>
internal sealed class Signals(Setup setup, Response response, int first, long before)
{
    public Setup Setup => setup;

    public required float[] Drive { get; init; }

    /// <summary>Those that do not hold their starting values.</summary>
    public required Dictionary<string, float[]> Controls { get; init; }

    public required long Seed { get; init; }

    /// <summary>In that order. A state that is an output is listed as that.</summary>
    public Signal[] All()
    {
        var system = setup.System;
        Signal Recorded(SignalRole role, string name, Shape shape, string? unit) =>
            new(role, name, unit, shape.Size, before + first, [.. response.Precisely(name, shape, first)]);

        return
        [
            .. Inputs(),
            .. system.States.Where(state => !system.Outputs.Any(output => output.State == state.Name))
                .Select(state => Recorded(SignalRole.State, state.Name, state.Shape, state.Unit)),
            .. system.Outputs.Select(
                output => Recorded(SignalRole.Output, output.State ?? output.Name, output.Value.Shape, output.Unit)),
        ];
    }

    // An initial state is no waveform, and a run that goes on has an input only if it is read while driven.
    private IEnumerable<Signal> Inputs()
    {
        var (system, grid) = (setup.System, setup.Grid);
        var waveforms = system.Controls.ToDictionary(
            control => control.Name,
            control => Controls.GetValueOrDefault(control.Name) ?? Waveforms.StartOf(control, grid, Seed));
        var played = new Weights([], waveforms, new Dictionary<string, float[]>(), [], []);
        foreach (var input in system.Inputs.Where(port => port.Kind != InputKind.InitialState))
        {
            var settling = grid.SettleSteps * input.Shape.Size;
            var carrier = system.Controls.FirstOrDefault(control => control.Name == input.Name);
            var (unit, values) = carrier is null
                ? (system.StateNamed(input.Name).Unit, Playback.Input(setup, input.Name, played, Drive))
                : (carrier.Unit, Playback.Control(setup, carrier, played, Drive)[settling..]);
            if (before == 0 || grid.IsConcurrent)
            {
                yield return new Signal(
                    SignalRole.Input, input.Name, unit, input.Shape.Size, before + grid.DriveStart, [.. values]);
            }
        }
    }
}
