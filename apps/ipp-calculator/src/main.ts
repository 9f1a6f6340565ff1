import { IppCalculatorModule } from '@ionogrid/ipp-calculator';
import { runService } from '@ionogrid/pipeline';

runService('ipp-calculator', IppCalculatorModule, __dirname);
