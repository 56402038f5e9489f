using System.CommandLine;
using Phynn.Equations;
using Phynn.Experiments;
using Phynn.Formats;
using Phynn.Runs;
using Phynn.Simulation;

namespace Phynn.Cli.Commands;

internal sealed class SimulateCommand
{
    private readonly Argument<string?> name = CommonOptions.Experiment();
    private readonly KeyArguments keys = new();
    private readonly Option<int?> refine = EvalCommand.Refine();
    private readonly Option<string?> output = CommonOptions.Out(
        "FILE.csv",
        "Where the table goes. [default: standard output]");

    private readonly Option<string?> input = new("--input")
    {
        HelpName = "VALUE|FILE",
        Description = "The input waveform itself, with no mask: a constant, or a file with a value for each step.",
        Required = true,
    };

    public static Command Create() => new SimulateCommand().Build();

    private static bool IsModel(string path) =>
        path.EndsWith(".npz", StringComparison.OrdinalIgnoreCase)
        || (ExperimentFiles.BuiltIn(path) is null && File.Exists(new RunFolder(path).ModelPath));

    private static IEnumerable<string> Columns(State state) => state.Shape.IsScalar
        ? [state.Name]
        : Enumerable.Range(0, state.Shape.Size).Select(i => $"{state.Name}[{i}]");

    private static void Write(CsvWriter csv, Setup setup, Response response)
    {
        var states = setup.System.States;
        var traces = states.Select(state => response.State(state.Name, 0)).ToList();
        csv.Row(["t", .. states.SelectMany(Columns)]);
        for (var step = 0; step <= setup.Grid.EndSteps; step++)
        {
            csv.Number(step * setup.Grid.Step);
            for (var i = 0; i < states.Count; i++)
            {
                var size = states[i].Shape.Size;
                foreach (var value in traces[i].AsSpan(step * size, size))
                {
                    csv.Number(value);
                }
            }

            csv.EndRow();
        }
    }

    private Command Build()
    {
        var command = new Command(
            "simulate",
            "Runs a system on one input waveform, and writes every state against time.")
        {
            name, input, output, CommonOptions.Set(), refine,
        };
        keys.Add("--seed", "training.seed", "N", "Fixes the noise and the random starting values. [default: 0]");
        keys.AddTo(command);
        command.Add(CommonOptions.Quiet());
        return command.WithExamples(
            "phynn simulate optoelectronic --input 0.1 --out trace.csv",
            "phynn simulate loop.toml --input pulse.csv --set beta=2 --out trace.csv",
            "phynn simulate runs/digits-dfa --input 0.1 --out trained.csv").Running(Run);
    }

    private void Run(CommandContext context)
    {
        Override[] overrides = [.. keys.Overrides(context), .. context.Overrides];
        var source = context.Get(name) ?? ExperimentFiles.DefaultName;
        OutputPath.CheckFile(context.Get(output), source, context.Get(input)!);
        var model = IsModel(source) ? Model.Load(source).With(overrides) : null;
        var experiment = model?.Experiment ?? Experiment.Load(source).With(overrides);
        var setup = model?.TestArchitecture.Setup ?? experiment.Setup;
        var finer = context.Get(refine) ?? 1;
        if (finer > 1 && setup.System.IsMap)
        {
            throw new InputException("--refine: a map has no finer steps to take. Leave it out.");
        }

        foreach (var notice in experiment.Notices)
        {
            context.Notice(notice);
        }

        // A trace takes a whole block of lanes, even for one example.
        var elements = setup.System.States.Sum(state => (double)state.Shape.Size);
        MemoryLimit.Require(
            elements * setup.Grid.TotalSteps * finer * Numerics.LaneArray.Lanes * sizeof(float),
            "this simulation",
            "Lengthen time.step, or shorten time.end.");

        var drive = InputWaveform.Read(context.Get(input)!, experiment, context);
        var seed = model?.Seed ?? experiment.Training.Seed;
        var response = Response.Of(setup, drive, model?.Weights.Controls, model?.Weights.Parameters, seed, finer);
        if (context.Get(output) is { } path)
        {
            CsvWriter.WriteFile(path, csv => Write(csv, setup, response));
            context.Progress($"wrote {Quoted.Count(setup.Grid.EndSteps + 1, "row")} to {path}");
        }
        else
        {
            using var table = new StringWriter();
            Write(new CsvWriter(table), setup, response);
            context.Out.Write(table.GetStringBuilder());
        }
    }
}
