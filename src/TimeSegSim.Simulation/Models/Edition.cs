namespace TimeSegSim.Simulation.Models;

/// <summary>
/// The rules by which a model is run, numbered as the checkpoint format that brought them. A resumed run keeps the edition that it
/// began in, since its saved state is in that edition's ticks and sums.
/// </summary>
internal enum Edition
{
    /// <summary>Ticks are powers of ten, and a replication is kept as its ratios, without the sums behind them.</summary>
    First = 1,

    Second = 2,
    Current = Second,
}
