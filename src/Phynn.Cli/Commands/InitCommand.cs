using System.CommandLine;
using Phynn.Experiments;

namespace Phynn.Cli.Commands;

internal static class InitCommand
{
    private const string DefaultPath = "experiment.toml";

    public static Command Create()
    {
        var file = new Argument<string?>("FILE")
        {
            Description = $"The file to write. [default: {DefaultPath}]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var from = new Option<string?>("--from")
        {
            HelpName = "NAME",
            Description = "Copies this built-in experiment, rather than the annotated delay loop.",
        };
        var overwrite = new Option<bool>("--overwrite") { Description = "Replaces the file if it exists." };
        return new Command("init", "Writes a commented experiment file to start from.") { file, from, overwrite }
            .WithExamples("phynn init", "phynn init laser.toml --from two-modulator")
            .Running(context =>
                Run(context, context.Get(file) ?? DefaultPath, context.Get(from), context.Get(overwrite)));
    }

    private static void Run(CommandContext context, string path, string? builtIn, bool overwrite)
    {
        var text = builtIn is null ? Template() : ExperimentFiles.BuiltIn(builtIn);
        if (text is null)
        {
            throw new InputException(
                $"--from: {Quoted.Text(builtIn!)} is not a built-in experiment."
                + $"{Spelling.Suggest(builtIn!, Experiment.BuiltInNames)} 'phynn list' shows them.");
        }

        if (ExperimentFiles.BuiltIn(path) is not null)
        {
            throw new InputException(
                $"{path}: this is a built-in name. For a copy, use 'phynn init my-{path}.toml --from {path}'.");
        }

        path = Directory.Exists(path) ? Path.Combine(path, DefaultPath) : path;
        if (Path.Exists(path) && !overwrite)
        {
            throw new InputException($"{path}: it exists already. Name another file, or replace it with --overwrite.");
        }

        AtomicFile.WriteText(path, text);
        context.Result($"Wrote {path}. Edit it, then:\n  phynn check {path}\n  phynn train {path}");
    }

    private static string Template()
    {
        using var reader = new StreamReader(typeof(InitCommand).Assembly.GetManifestResourceStream("Template.toml")!);
        return reader.ReadToEnd();
    }
}
