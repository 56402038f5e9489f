using System.CommandLine;

namespace Phynn.Cli.Commands;

internal static class CalibrateCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("EXPERIMENT") { Description = "An experiment file whose [device] is a bench." };
        var dryRun = new Option<bool>("--dry-run") { Description = "Measures and shows, but saves nothing." };
        const string Help = "Measures a bench, and saves the result in the experiment file for 'phynn train'.";
        var command = new Command("calibrate", Help)
        {
            file, dryRun, CommonOptions.Set(), CommonOptions.Quiet(), CommonOptions.Json(),
        };
        return command.Running(context =>
        {
            var path = context.Get(file);
            var experiment = Experiment.Load(path).With(context.Overrides);
            var options = new CalibrationOptions { SaveIn = context.Get(dryRun) ? null : path, Listener = context };
            var measured = BenchCalibration.Measure(experiment, options, context.Cancellation);
            context.Result(measured.ToString());
            if (context.Json)
            {
                WriteJson(measured, context);
            }
        });
    }

    private static void WriteJson(BenchCalibration measured, CommandContext context) => context.WriteJson(json =>
    {
        json.WriteString("generator", measured.Generator);
        json.WriteString("scope", measured.Scope);
        json.WriteFinite("latency", measured.Latency);
        json.WriteFinite("gain", measured.Gain);
        json.WriteFinite("offset", measured.Offset);
        json.WriteFinite("loop_delay", measured.LoopDelay);
        json.WriteFinite("repeatability", measured.Repeatability);
        json.WriteFinite("crosstalk", measured.Crosstalk);
        json.WriteFinite("gap", measured.Gap);
    });
}
