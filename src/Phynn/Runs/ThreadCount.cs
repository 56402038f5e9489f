namespace Phynn.Runs;

/// <summary>The Threads option of a task.</summary>
internal static class ThreadCount
{
    public static int Of(int? threads) => threads < 1
        ? throw new InputException($"Threads is {threads}. Give at least 1, or null for all cores.")
        : threads ?? Environment.ProcessorCount;
}
