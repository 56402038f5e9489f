using System.CommandLine;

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
            {
                var path = Experiment.WriteStarter(
                    context.Get(file) ?? DefaultPath, context.Get(from), context.Get(overwrite));
                context.Result($"Wrote {path}. Edit it, then:\n  phynn check {path}\n  phynn train {path}");
            });
    }
}
