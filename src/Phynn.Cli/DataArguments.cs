using System.CommandLine;

namespace Phynn.Cli;

/// <summary>The options that say where the data is and how to read it. Each stands for a key of [data].</summary>
internal sealed class DataArguments : KeyArguments
{
    public DataArguments()
    {
        Add("--data", "data.source", "D", "A data file or folder, or a name from 'phynn list'.");
        Add("--test", "data.test", "D", "Separate test data. Without it, part of the data is held out.");
        Add("--target", "data.target", "COLUMN", "The column to predict, by name or number.");
    }

    /// <summary>Adds the options to a command, without --data if the command takes its source another way.</summary>
    public void AddTo(Command command, bool source) => AddTo(command, source ? [] : ["--data"]);
}
