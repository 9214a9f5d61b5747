namespace TimeSegSim.Studies.Running;

/// <summary>Where a run tells its user how it is going.</summary>
internal interface IWatcher
{
    void Say(string text);

    void Warn(string text);

    void Progress(double share);
}
