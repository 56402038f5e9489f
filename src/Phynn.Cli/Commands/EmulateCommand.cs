using System.CommandLine;
using System.Text.RegularExpressions;
using Phynn.Lab.Emulation;

namespace Phynn.Cli.Commands;

internal static class EmulateCommand
{
    private const int UsualFaultSpacing = 25;

    public static Command Create()
    {
        var output = CommonOptions.Out("FILE.toml", "The experiment to write, ready to train on.", required: true);
        var generator = Choice<GeneratorModel>("--generator", "MODEL", "The generator", " [default: awg70000]");
        var scope = Choice<ScopeModel>("--scope", "MODEL", "The oscilloscope", " [default: infiniium]");
        var seed =
            CommonOptions.Count("--seed", "N", "Draws the hidden parameters and the noise. [default: 0]", min: 0);
        var fault = Choice<Fault>("--fault", "KIND", "What goes wrong now and then", "");
        var spacing = CommonOptions.Count(
            "--fault-every",
            "N",
            $"The fault hits every Nth play. [default: {UsualFaultSpacing}]");
        const string Help = "Runs a virtual bench on this machine's loopback address, until Ctrl-C.";
        var command = new Command("emulate", Help)
        {
            output, generator, scope, seed, fault, spacing, CommonOptions.Quiet(),
        };
        command.WithExamples(
            "phynn lab emulate --out bench.toml",
            "phynn lab emulate --out bench.toml --generator m8190a --scope mso --fault missed-trigger");
        return command.Running(context =>
        {
            if (context.Get(spacing) is not null && context.Get(fault) is null)
            {
                throw new InputException("--fault-every: there is no fault to inject. Choose one with --fault.");
            }

            var path = context.Get(output)!;
            var kept = EmulatorFile.Kept(path);
            using var bench = new EmulatedBench(new EmulatorOptions
            {
                Generator = context.Get(generator) ?? default,
                Scope = context.Get(scope) ?? default,
                Seed = context.Get(seed) ?? 0,
            });
            var text = EmulatorFile.Text(bench, kept, context.Cancellation);

            var plays = 0L;
            bench.Faults = _ => ++plays % (context.Get(spacing) ?? UsualFaultSpacing) == 0 ? context.Get(fault) : null;
            AtomicFile.WriteText(path, text);
            context.Result($"generator     {bench.GeneratorAddress}");
            context.Result($"oscilloscope  {bench.ScopeAddress}");
            context.Progress(
                $"{(kept is null ? "Wrote" : "Updated")} {path}. Run 'phynn train' on it from "
                + "another terminal. Ctrl-C stops the bench.");
            context.Cancellation.WaitHandle.WaitOne();
        });
    }

    // An option that takes a member of T, written as "missed-trigger" for MissedTrigger.
    private static Option<T?> Choice<T>(string name, string helpName, string what, string usual)
        where T : struct, Enum
    {
        var members = Enum.GetValues<T>().ToDictionary(
            member => Regex.Replace($"{member}", "(?<=[a-z])(?=[A-Z])", "-").ToLowerInvariant());
        var list = string.Join(", ", members.Keys);
        return new Option<T?>(name)
        {
            HelpName = helpName,
            Description = $"{what}: {list}.{usual}",
            CustomParser = result =>
            {
                var text = result.Tokens[^1].Value;
                if (members.TryGetValue(text.ToLowerInvariant(), out var member))
                {
                    return member;
                }

                result.AddError($"{name}: '{text}' is not one of {list}.{Spelling.Suggest(text, members.Keys)}");
                return null;
            },
        };
    }
}
