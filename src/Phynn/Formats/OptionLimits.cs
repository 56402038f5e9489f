namespace Phynn.Formats;

/// <summary>Checks the numbers in <see cref="DataOptions"/> before any file is read.</summary>
internal static class OptionLimits
{
    public static void Check(DataOptions options)
    {
        if (options.TestTarget is { } path && !File.Exists(path))
        {
            throw FileFaults.NotFound(path, []);
        }

        Require("test_fraction", options.TestFraction, 0.001, 0.999);
        Require("validation", options.Validation, 0, 0.999);
        Require("train_limit", options.TrainLimit, 1, int.MaxValue);
        Require("test_limit", options.TestLimit, 1, int.MaxValue);
        Require("skip_lines", options.SkipLines, 0, 100_000);
        Require("window", options.Window, 1, 1_000_000);
        Require("horizon", options.Horizon, 0, 1_000_000);
        Require("shift", options.Augmentation.Shift, 0, 10_000);
        Require("rotate", options.Augmentation.Rotate, 0, 180);
        Require("zoom", options.Augmentation.Zoom, 0, 0.9);
        Require("shear", options.Augmentation.Shear, 0, 60);
    }

    private static void Require(string key, double? value, double least, double most)
    {
        if (value is { } given && !(given >= least && given <= most))
        {
            throw new InputException(
                FormattableString.Invariant($"data.{key} is {given}. Give a number from {least} to {most}."));
        }
    }
}
