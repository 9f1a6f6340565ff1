export * from './leveler.module';
