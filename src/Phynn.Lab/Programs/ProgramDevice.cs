using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Lab.Programs;

/// <summary>Any rig, behind the lab's own program. After a fault the program is ended and started afresh.</summary>
internal sealed class ProgramDevice : LabDevice
{
    private const string Remedy = "Check the program's own messages above, and device.command.";

    private readonly Setup setup;
    private readonly ProgramSettings settings;
    private readonly Action<string> notice;
    private readonly Retry retry;
    private Recording? recording;
    private ProgramLink? link;
    private long batch;
    private bool outputsMayBeOn;

    public ProgramDevice(Setup setup, ProgramSettings settings, Action<string> notice, CancellationToken cancellation)
        : base(setup)
    {
        (this.setup, this.settings, this.notice) = (setup, settings, notice);
        retry = new Retry(settings.Retries, notice, Stop, Remedy);
        Guard(() => Start(cancellation), cancellation);
    }

    public override Recording Recording => recording!;

    public override string Description => $"the program {DeviceFault.Quote(string.Join(' ', settings.Command))}";

    private protected override void Play(Waveforms waveforms, Traces traces, CancellationToken cancellation)
    {
        var answer = Guard(() => Ask(waveforms, cancellation), cancellation);
        foreach (var (signal, samples) in answer)
        {
            var length = samples.Length / waveforms.Examples;
            for (var example = 0; example < waveforms.Examples; example++)
            {
                traces.Write(signal, example, samples.AsSpan(example * length, length));
            }
        }
    }

    // A program that was killed has switched nothing off. A fresh one that is at once asked to leave does.
    private protected override void Close()
    {
        Stop();
        if (outputsMayBeOn)
        {
            try
            {
                Start(CancellationToken.None);
                Stop();
            }
            catch (Exception fault) when (fault is DeviceFault or InputException)
            {
                Stop();
                outputsMayBeOn = true;
            }
        }

        if (outputsMayBeOn)
        {
            outputsMayBeOn = false;
            notice("THE RIG'S OUTPUTS MAY STILL BE ON: its program did not end in order. Switch them off by hand.");
        }
    }

    private static int[] Dimensions(Shape shape) =>
        shape.IsMatrix ? [shape.Rows, shape.Columns] : shape.IsScalar ? [] : [shape.Rows];

    private T Guard<T>(Func<T> work, CancellationToken cancellation)
    {
        try
        {
            return retry.Run(work, cancellation);
        }
        catch
        {
            Close();
            throw;
        }
    }

    private ProgramLink Start(CancellationToken cancellation)
    {
        if (link is not null)
        {
            return link;
        }

        var started = link = new ProgramLink(settings, notice);
        Recording offered = null!;
        started.Exchange(
            () =>
            {
                started.Send(Protocol.Greeting(setup));
                offered = Protocol.Recording(started.ReceiveHeader());
            },
            cancellation);
        recording ??= offered;
        return offered.ReadoutOnly == recording.ReadoutOnly && offered.Signals.SequenceEqual(recording.Signals)
            ? started
            : throw new DeviceFault($"{Description} now records other signals than when it first started");
    }

    // Only a program that leaves with exit code 0 is known to have switched its outputs off.
    private void Stop()
    {
        if (link is not null)
        {
            link.Dispose();
            outputsMayBeOn &= !link.EndedInOrder;
            link = null;
        }
    }

    private List<(string Signal, float[] Samples)> Ask(Waveforms waveforms, CancellationToken cancellation)
    {
        var arrays = Arrays(waveforms).ToList();
        if (arrays.Find(array => !Signal.IsFinite(array.Values)).Header is { } broken)
        {
            throw new DivergedException(
                $"'{broken.Name}' held NaN or infinity, and was not sent. Lower the learning rates.");
        }

        var program = Start(cancellation);
        var number = ++batch;
        var request = Protocol.Request(number, waveforms.Examples, arrays.Select(array => array.Header));
        ArrayHeader[] expected = [.. Recording.Signals.Select(signal => Expected(signal, waveforms))];
        List<(string, float[])> answer = [];
        outputsMayBeOn = true;
        program.Exchange(
            () =>
            {
                program.Send(request);
                arrays.ForEach(array => program.Send(array.Values));
                foreach (var array in Protocol.Answer(program.ReceiveHeader(), number, expected))
                {
                    var samples = Signal.Allocate(array.Length);
                    program.Receive(samples);
                    answer.Add(Signal.IsFinite(samples)
                        ? (array.Name, samples)
                        : throw new InvalidDataException($"answered with NaN or infinity in '{array.Name}'"));
                }
            },
            cancellation);
        return answer;
    }

    // A control that carries no input is the same for every example, and is sent once.
    private IEnumerable<(ArrayHeader Header, float[] Values)> Arrays(Waveforms waveforms)
    {
        foreach (var control in setup.System.Controls)
        {
            var examples = waveforms.Inputs.Contains(control.Name) ? waveforms.Examples : 1;
            yield return Rows(
                new ArrayHeader(control.Name, [examples, waveforms.Grid.TotalSteps, .. Dimensions(control.Shape)]),
                (example, row) => waveforms.ReadPlayed(control.Name, example, row));
        }

        foreach (var input in setup.System.Inputs.Where(input => input.Kind != InputKind.Control))
        {
            yield return Rows(
                new ArrayHeader(input.Name, [waveforms.Examples, setup.StepsOf(input), .. Dimensions(input.Shape)]),
                (example, row) => waveforms.Input(input.Name, example).CopyTo(row));
        }

        foreach (var parameter in setup.System.Parameters)
        {
            var header = new ArrayHeader(parameter.Name, Dimensions(parameter.Shape));
            yield return (header, waveforms.Parameter(parameter.Name));
        }
    }

    private ArrayHeader Expected(string signal, Waveforms waveforms)
    {
        var shape = setup.System.States.FirstOrDefault(state => state.Name == signal)?.Shape
            ?? setup.System.Outputs.First(output => output.Name == signal).Value.Shape;
        var steps = Recording.ReadoutOnly ? waveforms.Grid.ReadoutSteps : waveforms.Grid.TotalSteps;
        return new ArrayHeader(signal, [waveforms.Examples, steps, .. Dimensions(shape)]);
    }

    private static (ArrayHeader, float[]) Rows(ArrayHeader header, Benches.ExampleValues fill)
    {
        var values = Signal.Allocate(header.Length);
        var length = values.Length / header.Shape[0];
        for (var example = 0; example < header.Shape[0]; example++)
        {
            fill(example, values.AsSpan(example * length, length));
        }

        return (header, values);
    }
}
