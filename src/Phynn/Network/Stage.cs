namespace Phynn.Network;

/// <summary>One thing that happens to a batch. A <see cref="Pipeline"/> runs a list of them.</summary>
internal abstract record Stage
{
    public static Stage Nothing { get; } = new BlockStage((_, _, _) => { });
}

/// <summary>Needs the whole batch at once, as the mask's product, an instrument and Adam do.</summary>
internal sealed record BatchStage(Action<Batch> Run) : Stage;

/// <summary>Works on one block of examples at a time, on any thread.</summary>
/// <param name="Run">Takes the batch, the block and the thread.</param>
/// <param name="Finish">Called once every block is through. It throws if one went wrong.</param>
internal sealed record BlockStage(Action<Batch, int, int> Run, Action<Batch>? Finish = null) : Stage;
