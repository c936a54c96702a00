// The process that the app is loaded in. The command ends it once it has answered.
import { run } from './session';

run();
