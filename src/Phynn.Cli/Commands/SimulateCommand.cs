using System.CommandLine;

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

    private readonly Option<bool> whole = new("--whole")
    {
        Description = "Starts the rows where an input through a control starts, and adds the output.",
    };

    public static Command Create() => new SimulateCommand().Build();

    private static bool IsModel(string path) =>
        path.EndsWith(".npz", StringComparison.OrdinalIgnoreCase)
        || (!Experiment.BuiltInNames.Contains(path) && File.Exists(Path.Combine(path, "model.npz")));

    private Command Build()
    {
        var command = new Command(
            "simulate",
            "Runs a system on one input waveform, and writes every state against time.")
        {
            name, input, output, CommonOptions.Set(), refine, whole,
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
        var source = context.Get(name) ?? Experiment.BuiltInNames[0];
        var options = new SimulationOptions
        {
            InputText = context.Get(input),
            Refine = context.Get(refine) ?? 1,
            Whole = context.Get(whole),
            Listener = context,
        };
        var result = IsModel(source)
            ? Model.Load(source).With(overrides).Simulate(options)
            : Experiment.Load(source).With(overrides).Simulate(options);
        if (context.Get(output) is { } path)
        {
            result.WriteCsv(path);
            context.Progress($"wrote {Quoted.Count(result.Time.Count, "row")} to {path}");
        }
        else
        {
            // Standard output is flushed at every write, which is slow for a cell at a time.
            using var table = new StringWriter();
            result.WriteCsv(table);
            context.Out.Write(table.GetStringBuilder());
        }
    }
}
